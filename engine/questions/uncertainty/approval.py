"""A plan under uncertainty for the person who approves it."""

from __future__ import annotations

from dataclasses import replace

from engine.core.text import money, number, percent, plural
from engine.questions.approval import Approval, Statement, contracts_sheet, proof_sentence, shown_figure
from engine.questions.selection import approval as purchasing
from engine.questions.uncertainty.analysis import ON_DEMAND, UncertaintyAnswer
from engine.questions.uncertainty.options import UncertaintyOptions
from engine.questions.uncertainty.report import HALF_A_CENT


def approval(answer: UncertaintyAnswer, options: UncertaintyOptions) -> Approval:
    purchases, currency = answer.result.plan.on_average, answer.currency
    return Approval(
        decision=purchasing.first_decision(purchases),
        items=contracts_sheet(purchasing.first_contracts(purchases, currency)),
        later=purchasing.later_purchases(purchases, currency),
        cash=purchasing.first_cash(purchases, currency),
        saving=_saving(answer),
        risk=_risk(answer),
        assumptions=(*purchasing.purchasing_assumptions(purchases, options), _futures(answer, options), _proof(answer)),
        notes=answer.notes,
    )


def _saving(answer: UncertaintyAnswer) -> Statement:
    plan, on_demand, currency = answer.result.plan, answer.analysis.plans.get(ON_DEMAND), answer.currency
    if on_demand is None:
        return purchasing.NO_BASELINE
    saving = purchasing.whole_plan_saving(
        plan.on_average, plan.expected_cost, on_demand.expected_cost, currency, expected=True
    )
    if plan.expected_penalty < HALF_A_CENT:
        return saving
    penalty = f"The plan's cost includes a penalty of {money(plan.expected_penalty, currency)} for unmet demand."
    return replace(saving, meaning=f"{saving.meaning} {penalty}")


def _risk(answer: UncertaintyAnswer) -> Statement:
    plan, currency = answer.result.plan, answer.currency
    span = plural(plan.on_average.problem.months, "month")
    meaning = f"The whole plan's average cost over {span} in the dearest 5% of the futures tested. It is not a ceiling."
    if owed := sum(contract.total for contract in purchasing.first_contracts(plan.on_average, currency)):
        meaning += f" {money(owed, currency)} is owed even if the demand never comes."
    if on_demand := answer.analysis.plans.get(ON_DEMAND):
        meaning += f" With no purchase, the bad case is {money(on_demand.bad_case_cost, currency)}."
    if plan.expected_penalty >= HALF_A_CENT:
        meaning += f" The plan leaves {percent(plan.unmet_share, 2)} of the demand unmet."
    return Statement("Risk", f"{money(plan.bad_case_cost, currency)} in a bad case", meaning, plan.bad_case_cost)


def _futures(answer: UncertaintyAnswer, options: UncertaintyOptions) -> str:
    tested = f"Costs are averages over {plural(len(answer.result.plan.costs), 'possible future')}"
    if answer.analysis.sampling is None:
        return f"{tested} from the scenario file, taken as equally likely."
    if options.spread == "history":
        return f"{tested}, forecast from past demand."
    if options.spread == "uniform":
        below, above = number(options.spread_below), number(options.spread_above)
        return f"{tested}, with demand assumed to lie from {below} below the forecast to {above} above it."
    when = "after a year" if options.spread == "growth" else "in each month"
    return f"{tested}, with the forecast assumed to be typically {number(options.spread_size)}% off {when}."


def _proof(answer: UncertaintyAnswer) -> str:
    best = "best balance of cost and risk" if answer.result.plan.problem.risk_aversion else "cheapest"
    if answer.analysis.sampling is None:
        return proof_sentence(answer.result, "for these futures", best)
    gap = shown_figure(answer, "estimated_gap")
    if gap.value is None:
        return f"The plan is not proven to be the {best}."
    return f"The plan is estimated, not proven, to be within {gap.text} of the {best} (95% confidence)."
