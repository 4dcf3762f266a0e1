"""A packing for the person who approves the spending."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from engine.core.text import money, number, percent, plural
from engine.questions.answer import Sheet
from engine.questions.approval import (
    EACH_MONTH,
    OVER_THE_TERM,
    Approval,
    Cash,
    Statement,
    nothing_upfront,
    proof_sentence,
    saving_statement,
)
from engine.questions.packing.analysis import OURS, PackingAnalysis, PackingAnswer
from engine.questions.packing.options import SETTINGS, PackingOptions


def approval(answer: PackingAnswer, options: PackingOptions) -> Approval:
    analysis = answer.analysis
    plan, currency = analysis.plan, analysis.currency
    decision = f"Run {plural(plan.problem.tasks.sum(), 'task')} on {plural(plan.objective, 'machine')}"
    if plan.problem.spare_nodes:
        decision += f", {plan.problem.spare_nodes:,} of them spare"
    monthly = Statement(EACH_MONTH, "Not known", "no price was given for a machine")
    if analysis.monthly_cost is not None:
        monthly = Statement.of_money(EACH_MONTH, analysis.monthly_cost, currency, "while the machines run")
    return Approval(
        decision=f"{decision}.",
        items=_machines(analysis),
        cash=Cash(
            nothing_upfront(currency),
            monthly,
            Statement(OVER_THE_TERM, "No term", "this plan reserves nothing"),
            "Disks, traffic and the work of moving the tasks are not counted." if analysis.types else "",
        ),
        saving=_saving(analysis),
        risk=_risk(analysis),
        assumptions=tuple(_assumptions(answer, options)),
        notes=answer.notes,
    )


def _machines(analysis: PackingAnalysis) -> Sheet:
    name = analysis.machine or f"With a capacity of {number(analysis.plan.problem.capacity)}"
    row: dict[str, object] = {"Machine": name, "Count": analysis.plan.objective}
    if analysis.node_cost is None:
        return Sheet("Machines", pd.DataFrame([row]))
    costs = {"One for a month": analysis.node_cost, EACH_MONTH: analysis.monthly_cost}
    return Sheet("Machines", pd.DataFrame([row | costs]), dict.fromkeys(costs, "money"))


def _saving(analysis: PackingAnalysis) -> Statement:
    today, currency = analysis.today, analysis.currency
    if today and today.monthly_cost is not None and analysis.saving_on_today is not None:
        theirs = f"today's {plural(today.nodes, 'machine')}"
        if today.source == "requests":
            theirs = f"the {plural(today.nodes, 'machine')} that the tasks ask for today"
        meaning = f"Against {money(today.monthly_cost, currency)} a month for {theirs}, at the same prices."
        if today.left_out:
            meaning += f" The plan leaves out {plural(today.left_out, 'workload')} of unknown size."
        return saving_statement(analysis.saving_on_today, currency, "a month", meaning)
    if today and today.same_node:
        return _machines_saved(
            today.nodes - analysis.plan.objective, f"Against today's {plural(today.nodes, 'machine')}."
        )
    if today:
        return Statement(
            "Saving", "None claimed", "Today's machines are of another size, and their price is not known."
        )
    by_peak = "if every task were given room for its own peak all day. That is not a comparison with today's bill."
    if analysis.cost_by_peak is not None and analysis.saving_on_peak is not None:
        meaning = f"Against {money(analysis.cost_by_peak, currency)} a month {by_peak}"
        return saving_statement(analysis.saving_on_peak, currency, "a month", meaning)
    saved = analysis.nodes_by_peak - analysis.plan.objective
    meaning = f"Against {plural(analysis.nodes_by_peak, 'machine')} {by_peak}"
    return _machines_saved(saved, meaning)


def _machines_saved(saved: float, meaning: str) -> Statement:
    return Statement("Saving" if saved >= 0 else "Extra cost", plural(abs(saved), "machine"), meaning, saved)


def _risk(analysis: PackingAnalysis) -> Statement:
    harm = "An overloaded machine slows its tasks."
    replay = analysis.replays.get(OURS)
    if replay is None:
        return Statement("Risk", "Overload was not tested", f"The plan was not tried on measured load. {harm}")
    tested = "Measured on days that were not used to make the plan"
    if analysis.basis == "waves":
        rate = replay.peak_overload_rate
        tested += f", at each machine's daily peak ({percent(replay.overload_rate, 2)} over the whole day)"
    else:
        rate = replay.overload_rate
    meaning = f"{tested}. The limit set was {number(100 * analysis.risk)}%. {harm}"
    return Statement("Risk", f"Overloaded {percent(rate, 2)} of the time", meaning, rate)


def _assumptions(answer: PackingAnswer, options: PackingOptions) -> Iterator[str]:
    analysis = answer.analysis
    if options.source == "paper":
        yield "The tasks are synthetic examples, not your own."
    if analysis.types:
        yield "Machines are priced on demand, from the price list."
    elif analysis.node_cost == SETTINGS["node_cost"].page_default:
        yield "The price of a machine is an example, not a quote."
    problem = analysis.plan.problem
    if not (problem.overhead_cpu or problem.overhead_memory):
        yield "No part of a machine is set aside for its own system software."
    if analysis.fit:
        yield f"The load is taken to stay as in the first {plural(analysis.fit.days, 'day')} measured, with no growth."
    else:
        yield "The load is taken to be as stated, with no growth."
    if analysis.basis == "waves":
        yield proof_sentence(answer.result, "on this machine type, for the load's daily pattern", "smallest")
    else:
        yield "The plan is not proven to be the cheapest."
