"""A spot plan for the person who approves the spending."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from engine.core.text import money, plural
from engine.questions.answer import Sheet
from engine.questions.approval import (
    EACH_MONTH,
    Approval,
    Cash,
    Statement,
    nothing_upfront,
    proof_sentence,
    saving_statement,
    shown_figure,
)
from engine.questions.spot.analysis import ON_DEMAND, OURS, UNPLANNED, SpotAnswer
from engine.questions.spot.options import SpotOptions


def approval(answer: SpotAnswer, options: SpotOptions) -> Approval:
    analysis, currency = answer.analysis, answer.currency
    ours = analysis.compared[OURS]
    span, rented = plural(ours.problem.hours, "hour"), shown_figure(answer, "hours_rented").text
    if analysis.market:
        decision = f"Rent one machine at spot prices, which change by the hour, for about {rented} of the next {span}."
    else:
        decision = f"Rent one machine for {rented} of the next {span}."
    decision += " Work is done ahead when that is cheaper, and its results are stored until needed."
    if not ours.problem.due[-1]:
        decision = f"Rent nothing: no more work is due in the next {span}."
    cost = "Expected cost" if analysis.market else "Cost"
    parts = pd.DataFrame(ours.breakdown.items(), columns=["Paid for", cost])
    return Approval(
        decision=decision,
        items=Sheet("Costs", parts, {cost: "money"}),
        cash=Cash(
            nothing_upfront(currency),
            Statement(EACH_MONTH, "No fee", "there is no contract"),
            Statement.of_money(f"Over {span}", ours.cost, currency, "expected" if analysis.market else "in all"),
        ),
        saving=_saving(answer, f"over {span}"),
        risk=_risk(answer),
        assumptions=tuple(_assumptions(answer, options)),
        notes=answer.notes,
    )


def _saving(answer: SpotAnswer, period: str) -> Statement:
    """What spot prices save is kept apart from what working ahead saves, which is often far less."""
    compared, currency = answer.analysis.compared, answer.currency
    cost, just_in_time = compared[OURS].cost, compared[UNPLANNED].cost
    if answer.analysis.market is None:
        meaning = f"Against {money(just_in_time, currency)} for doing the work just in time, at the same prices."
        return saving_statement(just_in_time - cost, currency, period, meaning)
    on_demand = compared[ON_DEMAND].cost
    meaning = (
        f"Expected, against {money(on_demand, currency)} for doing the work just in time, on demand. Working ahead "
        f"accounts for {shown_figure(answer, 'saving').text} of it, and spot prices for the rest."
    )
    return saving_statement(on_demand - cost, currency, period, meaning)


def _risk(answer: SpotAnswer) -> Statement:
    analysis = answer.analysis
    if analysis.market is None:
        meaning = "The cost holds only at the prices given. No other prices were tested, and nothing is committed."
        return Statement("Risk", "Prices may differ", meaning)
    meaning = (
        "The cost is an average, and no worst case was worked out. An hour that cannot be had on spot costs "
        f"{money(analysis.market.on_demand, answer.currency)} on demand. Nothing is committed."
    )
    return Statement("Risk", "Spot prices may rise", meaning)


def _assumptions(answer: SpotAnswer, options: SpotOptions) -> Iterator[str]:
    if answer.analysis.market is None:
        yield f"The work and the prices are taken as certain. {proof_sentence(answer.result)}"
        return
    yield f"Prices are taken to behave as in their history. {proof_sentence(answer.result, 'if they do')}"
    if not options.interruption_rate:
        yield "The provider is assumed never to take the machine back in a rented hour."
