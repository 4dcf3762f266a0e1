"""The key figures of a plan under uncertainty."""

from __future__ import annotations

from engine.core.estimates import Estimate
from engine.core.result import Result
from engine.core.text import money, percent, plural
from engine.questions.answer import Figure, gap_figure, gap_text
from engine.uncertainty.plan import Plan
from engine.uncertainty.saa import Sampling, sampling_of
from engine.uncertainty.values import CostDifference


def range_remark(difference: CostDifference, currency: str) -> str:
    low, high = money(difference.low, currency), money(difference.high, currency)
    return "" if low == high else f"between {low} and {high}"


def uncertainty_figures(result: Result[Plan], vss: CostDifference, currency: str) -> tuple[Figure, ...]:
    plan, sampling = result.plan, sampling_of(result)
    basis = f"over {plural(len(plan.costs), 'scenario')}"
    if sampling:
        basis = f"± {money(Estimate.of(plan.costs).margin, currency)}, on {len(plan.costs):,} fresh scenarios"
    share = plan.unmet_share
    return (
        Figure(
            "expected_cost",
            "Expected cost",
            plan.expected_cost,
            money(plan.expected_cost, currency),
            "The mean over all scenarios, penalties included.",
            basis,
            unit="money",
        ),
        Figure(
            "bad_case_cost",
            "Cost in a bad case",
            plan.bad_case_cost,
            money(plan.bad_case_cost, currency),
            "The mean cost of the dearest 5% of scenarios (CVaR).",
            "mean of the worst 5%",
            unit="money",
        ),
        Figure(
            "vss",
            "Lost by planning on the average",
            vss.value,
            money(vss.value, currency),
            "The expected cost of the best plan for average demand, less this plan's (known as VSS).",
            range_remark(vss, currency),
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
    meaning = "The most that the best plan for this spread could save. It is estimated from samples, and is no proof."
    remark = "this method gives no bound" if gap is None else "at most, with 95% confidence"
    return Figure("estimated_gap", "Estimated gap", gap, gap_text(gap), meaning, remark, unit="share")
