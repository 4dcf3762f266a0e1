"""Uncertainty as the command line and the dashboard offer it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.core.budget import Budget, Listener
from engine.core.errors import InputError
from engine.core.parallel import REPLICATIONS
from engine.core.result import Result, UncheckedResult, conclude
from engine.questions.planner import Planner
from engine.questions.selection import what_if
from engine.questions.selection.guards import wrong_question_warnings
from engine.questions.selection.purchasing import PurchasingInputs, choices
from engine.questions.uncertainty.analysis import UncertaintyAnswer
from engine.questions.uncertainty.files import UncertaintyFiles
from engine.questions.uncertainty.forecast import as_forecast, forecast
from engine.questions.uncertainty.options import UncertaintyOptions
from engine.questions.uncertainty.report import report
from engine.questions.uncertainty.studies import BACKTEST, COMPARE_METHODS, FRONTIER, PERFECT_INFORMATION
from engine.selection import Demand
from engine.uncertainty.history import FittedSpread
from engine.uncertainty.methods import load, solve
from engine.uncertainty.plan import Plan
from engine.uncertainty.problem import Problem, usual_penalty
from engine.uncertainty.saa import sampling_of, solve_saa
from engine.uncertainty.scenarios import Scenarios
from engine.uncertainty.spreads import GaussianSpread, GrowthSpread, Spread, UniformSpread
from engine.uncertainty.values import solve_on_average

FAIR_RIVAL_GAP = 0.01


def _answer(files: UncertaintyFiles, options: UncertaintyOptions, progress: Listener | None) -> UncertaintyAnswer:
    _check_demand(files, options)
    budget = Budget(options.time_limit, progress)
    given = PurchasingInputs(files.without_scenarios, options)
    if files.scenarios is None:
        result, warnings = _solve_on_samples(given, options, budget, progress)
    else:
        result, warnings = _solve_on_file(files.scenarios, given, options, budget, progress)
    budget.report("Planning on the average, to compare")
    result, average, hurried = _with_average(result, budget, options.seed)
    guards = wrong_question_warnings(result.plan.on_average, given.files)
    if files.scenarios is None and options.spread == "history":
        guards = [as_forecast(warning) for warning in guards]
    return report(result, average, given.currency, [*guards, *warnings, *given.warnings], given.notes, hurried=hurried)


def _check_demand(files: UncertaintyFiles, options: UncertaintyOptions) -> None:
    if options.spread == "file" and files.spend is not None:
        raise InputError("A scenario file needs a price list.", "Choose another forecast error, or plan from prices.")
    has_demand = files.without_scenarios.given_demand is not None
    has_scenarios = files.scenarios is not None
    if has_scenarios == has_demand or (options.spread == "file" and has_demand):
        raise InputError("The demand is unclear.", "Give either --scenarios, or --demand with a --spread.")


def _solve_on_file(
    scenarios: Scenarios,
    given: PurchasingInputs,
    options: UncertaintyOptions,
    budget: Budget,
    progress: Listener | None,
) -> tuple[Result[Plan], list[str]]:
    """Plan for the user's own scenarios. Also returns warnings."""
    demand, warnings = what_if.shape_demand(scenarios.pooled(), options)
    offers = given.offers(demand)
    problem = Problem(
        offers,
        replace(scenarios, levels=np.column_stack(demand.readings)),
        options.penalty or usual_penalty(offers),
        risk_aversion=options.risk_aversion / 100,
        book_on_demand=options.book_on_demand,
        **given.terms(demand.first_month),
    )
    result = solve(
        problem,
        options.method,
        time_limit=0.85 * budget.remaining,
        seed=options.seed,
        solver=options.solver,
        single_cut=options.single_cut,
        progress=progress,
    )
    return result, warnings


def _solve_on_samples(
    given: PurchasingInputs, options: UncertaintyOptions, budget: Budget, progress: Listener | None
) -> tuple[Result[Plan], list[str]]:
    """Plan for scenarios drawn around the demand. Also returns warnings."""
    spread, demand, warnings = _spread(given.demand, options, given.notes)
    offers = given.offers(demand)
    terms = given.terms(demand.first_month)
    result = solve_saa(
        offers,
        spread,
        options.penalty or usual_penalty(offers),
        options.method,
        replications=options.replications,
        sample_size=options.sample_size,
        reference_size=options.reference_size,
        time_limit=0.9 * budget.remaining,
        seed=options.seed,
        solver=options.solver,
        single_cut=options.single_cut,
        progress=progress,
        pool=REPLICATIONS.get(),
        buy_for=spread.cautious() if isinstance(spread, FittedSpread) else None,
        risk_aversion=options.risk_aversion / 100,
        book_on_demand=options.book_on_demand,
        **terms,
    )
    return result, warnings


def _with_average(result: Result[Plan], budget: Budget, seed: int) -> tuple[Result[Plan], Plan, bool]:
    """The result, the plan for average demand, and whether the time limit left that plan too poor to compare with.

    The plan for average demand takes the result's place if it beats auto on the user's scenarios.
    """
    problem, sampling = result.plan.problem, sampling_of(result)
    if not np.ptp(problem.scenarios.levels, axis=0).any():  # every scenario is the average
        return result, result.plan, False
    seconds = min(max(0.7 * budget.remaining, 0.05), 0.15 * budget.seconds)
    rival = solve_on_average(problem, seconds, seed, sampling.choosing_sample if sampling else None)
    average = rival.plan.under(problem.scenarios)
    hurried = rival.timed_out and (rival.gap is None or rival.gap > FAIR_RIVAL_GAP)
    if result.method == "auto" and not sampling and average.objective < result.objective:
        result = conclude("auto", UncheckedResult(average, result.lower_bound, result.solver, result.timed_out), budget)
    return result, average, hurried


def _spread(demand: Demand, options: UncertaintyOptions, notes: list[str]) -> tuple[Spread, Demand, list[str]]:
    """The spread to draw scenarios from, a demand with the plan's months, and warnings."""
    if options.spread == "history":
        return forecast(demand, options, notes)
    demand, warnings = what_if.shape_demand(demand, options)
    if options.spread == "uniform":
        return UniformSpread(demand, options.spread_below, options.spread_above), demand, warnings
    kind = GrowthSpread if options.spread == "growth" else GaussianSpread
    return kind(demand, options.spread_size / 100), demand, warnings


def _load(options: UncertaintyOptions) -> None:
    load("auto")  # for the plan on the average
    load(options.method)


def _choices(files: UncertaintyFiles) -> dict[str, list[str]]:
    return choices(files.without_scenarios)


PLANNER = Planner(
    "uncertain",
    "Uncertainty",
    "What if my forecast is wrong?",
    UncertaintyFiles,
    UncertaintyOptions,
    _answer,
    _load,
    _choices,
    (FRONTIER, PERFECT_INFORMATION, COMPARE_METHODS, BACKTEST),
    replicates=True,
)
