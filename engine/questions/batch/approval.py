"""A batch's pool of machines, for the person who approves the spending."""

from __future__ import annotations

import pandas as pd

from engine.batch.plan import Plan
from engine.core.text import money, plural
from engine.questions.answer import Sheet
from engine.questions.approval import (
    DUE_NOW,
    EACH_MONTH,
    Approval,
    Cash,
    Statement,
    proof_sentence,
    saving_statement,
)
from engine.questions.batch.analysis import BatchAnswer
from engine.questions.batch.options import BatchOptions

NO_PERIOD = "for the time that the file's prices cover"


def approval(answer: BatchAnswer, options: BatchOptions) -> Approval:
    plan, currency, period = answer.result.plan, answer.currency, answer.analysis.period
    machines, separate = int(plan.pool.sum()), answer.analysis.baselines["maxf"]
    decision = "Rent nothing: no task needs a machine."
    if machines:
        decision = f"Rent one pool of {plural(machines, 'machine')}, which all the tasks share."
    against = (
        f"Against {money(separate.cost, currency)} {period or NO_PERIOD} if each task picked its own cheapest "
        "machines, and shared only those that happen to match."
    )
    best = "cheapest" if options.minimise == "cost" else "smallest"
    return Approval(
        decision=decision,
        items=_pool(plan, period),
        cash=Cash(
            Statement(DUE_NOW, "None listed", "the prices have no upfront part"),
            Statement(EACH_MONTH, "Not known", "it depends on how long the pool is held"),
            Statement.of_money("While the pool is held", plan.cost, currency, period or NO_PERIOD),
        ),
        saving=saving_statement(separate.cost - plan.cost, currency, period, against),
        risk=_risk(plan),
        assumptions=(
            "Tasks run one after another, so that each can reuse the same machines.",
            proof_sentence(answer.result, best=best),
        ),
        notes=answer.notes,
    )


def _pool(plan: Plan, period: str) -> Sheet:
    cost = f"Cost {period}".strip()
    rows = [
        (resource.name, int(count), resource.cost, resource.cost * count)
        for resource, count in zip(plan.problem.resources, plan.pool, strict=True)
        if count
    ]
    rows.sort(key=lambda row: -row[-1])
    table = pd.DataFrame(rows, columns=["Machine", "Count", "Price of one", cost])
    return Sheet("The pool", table, {"Price of one": "price", cost: "money"})


def _risk(plan: Plan) -> Statement:
    meaning = "The pool is paid for while it is held, busy or idle. Run times are not known, so no total is claimed."
    pool = zip(plan.problem.resources, plan.pool, strict=True)
    if at_limit := sum(1 for resource, count in pool if count and count == resource.available):
        meaning += f" It takes all that is available of {plural(at_limit, 'machine type')}."
    return Statement("Risk", "Longer runs cost more", meaning)
