"""Sample average approximation (the paper's section 4.1): plan on samples, and estimate how good that plan is."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from engine import selection
from engine.core.arrays import Floats
from engine.core.budget import Budget, Listener
from engine.core.errors import check_number
from engine.core.estimates import Estimate
from engine.core.parallel import Pool
from engine.core.result import Result
from engine.uncertainty.methods import load, solve
from engine.uncertainty.plan import TAIL, Plan
from engine.uncertainty.problem import Problem
from engine.uncertainty.scenarios import Scenarios
from engine.uncertainty.spreads import Spread


@dataclass(frozen=True, eq=False)
class Sampling:
    """What the samples say about how good a plan is.

    Attributes:
        upper: The plan's cost on the reference sample.
        lower: The mean of the samples' proven bounds. None if some sample has no bound.
        paired_gap: The plan's cost on each sample that did not produce it, less that sample's bound. Sampling noise
            cancels there, so it is far tighter than the paper's difference of two independent estimates.
        sample_costs: Each replication's objective.
        sample_bounds: Each replication's bound.
        first_sample: The first replication's scenarios.
        choosing_sample: The large sample on which the plan is made or picked.
        buying_sample: What the plan was made for instead, if that came from another spread than it is costed on.
    """

    upper: Estimate
    lower: Estimate | None
    paired_gap: Estimate | None
    sample_costs: tuple[float, ...]
    sample_bounds: tuple[float | None, ...]
    first_sample: Scenarios
    choosing_sample: Scenarios
    buying_sample: Scenarios | None = None

    @property
    def gap_variance(self) -> float | None:
        """The paper's σ²_gap."""
        return None if self.lower is None else self.upper.error**2 + self.lower.error**2

    @property
    def gap_limit(self) -> float | None:
        """With 95% confidence, the plan costs at most this much more than the best one."""
        return None if self.paired_gap is None else max(0.0, self.paired_gap.ceiling)


def solve_saa(
    offers: Sequence[selection.Offer],
    spread: Spread,
    penalty: float,
    method: str = "auto",
    *,
    replications: int = 10,
    sample_size: int = 80,
    reference_size: int = 1000,
    time_limit: float = 15.0,
    seed: int = 0,
    solver: str = "auto",
    single_cut: bool = False,
    progress: Listener | None = None,
    pool: Pool | None = None,
    buy_for: Spread | None = None,
    **terms: Any,
) -> Result[Plan]:
    """Plan on samples drawn from a spread, and estimate how near the best that plan is.

    Args:
        offers: What can be rented.
        spread: How the demand may turn out, such as a `GaussianSpread`.
        penalty: The cost of one unit of demand left unmet for a month.
        method: The method for each sample, as in `solve`.
        replications: How many samples are solved for the bound: 3 or more.
        sample_size: The scenarios in each of them.
        reference_size: The scenarios on which the plan is costed. As many others are drawn to choose it.
        time_limit: In seconds, for all samples together.
        seed: The same seed draws the same samples.
        solver: As in `solve`.
        single_cut: As in `solve`.
        progress: Called as each sample starts.
        pool: Where to solve the samples. By default in this process, one after another.
        buy_for: Another spread to choose the plan for. It is still costed and bounded on `spread`.
        **terms: Further fields of `Problem`, such as `risk_aversion`.

    Returns:
        The plan, costed on a reference sample that did not choose it. Its bounds are statistical, so `lower_bound` is
            None and `details["saa"]` holds them, as a `Sampling`.

    Raises:
        InputError: An argument is not valid, or the method cannot plan with these terms.
        NoPlanError: No plan was found in time for some sample.
    """
    for name, size, least in (
        ("replications", replications, 3),
        ("sample_size", sample_size, 1),
        ("reference_size", reference_size, 2),
    ):
        check_number(size, name, least=least, whole=True)
    load(method, solver)
    budget = Budget(time_limit, progress)
    streams = np.random.default_rng(seed).spawn(replications + 2)
    choosing, reference = (spread.draw(stream, reference_size) for stream in streams[:2])
    samples = [spread.draw(stream, sample_size) for stream in streams[2:]]
    # Auto solves a large sample as fast as a small one, so it plans on that. The paper picks among the small ones.
    planned_on = choosing if method == "auto" else None
    if buy_for is not None:
        planned_on = buy_for.draw(streams[0], reference_size if method == "auto" else sample_size)
    every = samples if planned_on is None else [planned_on, *samples]
    problems = [Problem(offers, scenarios, penalty, **terms) for scenarios in every]
    pool = pool or Pool()

    def tasks() -> Iterator[Callable[[], Result[Plan]]]:
        for place, problem in enumerate(problems):
            budget.report(f"Sample {place + 1} of {len(problems)}")
            rounds = math.ceil((len(problems) - place + min(place, pool.width - 1)) / pool.width)
            weight = 1.8 if problem.scenarios is planned_on else 0.95  # the plan's own sample gets more time
            seconds = budget.part(min(0.95, weight / rounds)).seconds
            yield partial(solve, problem, method, time_limit=seconds, seed=seed, solver=solver, single_cut=single_cut)

    results = [result for _, result in sorted(pool.run(tasks()), key=lambda done: done[0])]
    chosen = min(results, key=lambda r: r.plan.under(choosing).objective) if planned_on is None else results[0]
    plan = chosen.plan.under(reference)
    study = _study(chosen, results[-replications:], plan, choosing)
    if buy_for is not None:
        study = replace(study, buying_sample=planned_on)
    return replace(
        chosen,
        plan=plan,
        objective=plan.objective,
        lower_bound=None,
        seconds=budget.elapsed,
        timed_out=any(result.timed_out for result in results),
        details={**chosen.details, "saa": study},
    )


def sampling_of(result: Result[Plan]) -> Sampling | None:
    """The statistics of a result from `solve_saa`. None for one from `solve`."""
    sampling: Sampling | None = result.details.get("saa")
    return sampling


def _study(chosen: Result[Plan], runs: list[Result[Plan]], plan: Plan, choosing: Scenarios) -> Sampling:
    weight = plan.problem.risk_aversion
    threshold = np.quantile(chosen.plan.under(choosing).costs, 1 - TAIL)

    def terms(costs: Floats) -> Floats:
        """By scenario, amounts whose mean is at least the objective, for any threshold (Rockafellar and Uryasev)."""
        return (1 - weight) * costs + weight * (threshold + np.maximum(costs - threshold, 0) / TAIL)

    bounds = [run.lower_bound for run in runs if run.lower_bound is not None]
    gaps = [
        terms(plan.under(run.plan.problem.scenarios).costs).mean() - run.lower_bound
        for run in runs
        if run is not chosen and run.lower_bound is not None
    ]
    bounded = len(bounds) == len(runs)
    return Sampling(
        Estimate.of(terms(plan.costs)),
        Estimate.of(bounds) if bounded else None,
        Estimate.of(gaps) if bounded else None,
        tuple(run.objective for run in runs),
        tuple(run.lower_bound for run in runs),
        runs[0].plan.problem.scenarios,
        choosing,
    )
