"""The key figures of a plan under uncertainty."""

from __future__ import annotations

from engine.core.estimates import Estimate
from engine.core.result import Result
from engine.core.text import money, percent, plural
from engine.questions.answer import Figure, gap_figure, gap_text
from engine.questions.selection.figures import span_text
from engine.uncertainty.plan import Plan
from engine.uncertainty.saa import Sampling, sampling_of
from engine.uncertainty.values import CostDifference


def range_remark(difference: CostDifference, currency: str) -> str:
    low, high = money(difference.low, currency), money(difference.high, currency)
    return "" if low == high else f"between {low} and {high}"


def uncertainty_figures(result: Result[Plan], vss: CostDifference, currency: str) -> tuple[Figure, ...]:
    plan, sampling = result.plan, sampling_of(result)
    span = span_text(plan.problem.scenarios.months, plan.problem.cost_of_capital)
    basis = f"{span}, the mean of {plural(len(plan.costs), 'scenario')}"
    if sampling:
        basis = f"{span}, ± {money(Estimate.of(plan.costs).margin, currency)}"
    share = plan.unmet_share
    return (
        Figure(
            "expected_cost",
            "Expected cost",
            plan.expected_cost,
            money(plan.expected_cost, currency),
            f"The mean over {len(plan.costs):,} possible futures, penalties included. Any ± is that mean's error.",
            basis,
            unit="money",
        ),
        Figure(
            "bad_case_cost",
            "Cost in a bad case",
            plan.bad_case_cost,
            money(plan.bad_case_cost, currency),
            "The mean cost of the dearest 5% of possible futures.",
            f"{span}, in the dearest 5% of futures",
            unit="money",
        ),
        Figure(
            "vss",
            "Saved by allowing for error",
            vss.value,
            money(vss.value, currency),
            "The expected cost of the best plan for average demand, less this plan's.",
            ": ".join(filter(None, ("against a plan for average demand", range_remark(vss, currency)))),
            unit="money",
        ),
        _estimated_gap(sampling, result.objective) if sampling else gap_figure(result),
        Figure(
            "unmet_share",
            "Unmet demand",
            share,
            percent(share, 2),
            "The share of all demand that is left to the penalty.",
            f"in {percent(float((plan.unmet > 1e-7).mean()), 0)} of scenarios",
            unit="share",
        ),
    )


def _estimated_gap(sampling: Sampling, objective: float) -> Figure:
    gap = None if sampling.gap_limit is None else sampling.gap_limit / max(objective, 1e-12)
    meaning = "The estimated gap: the most that the best plan could save. It comes from samples, and is no proof."
    remark = "this method gives no bound" if gap is None else "at most, with 95% confidence"
    text = "Not known" if gap is None else gap_text(gap)
    return Figure("estimated_gap", "Could be cheaper by (estimate)", gap, text, meaning, remark, unit="share")
