"""An answer as a finance lead sees it: the purchase, the cash, the saving, the risk and the assumptions.

Each question makes one in its own `approval.py`, and only when a report is asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from importlib import import_module
from typing import Any

import pandas as pd

from engine.core.result import Result
from engine.core.text import money
from engine.questions.answer import Answer, Figure, Sheet, gap_text
from engine.questions.planner import PACKAGES

DUE_NOW, EACH_MONTH, OVER_THE_TERM = "Due now", "Each month", "Over the term"


@dataclass(frozen=True)
class Statement:
    """A figure with its label and its meaning. `value` is None where the answer has no number, and `text` says so."""

    label: str
    text: str
    meaning: str
    value: float | None = None

    @classmethod
    def of_money(cls, label: str, value: float, currency: str, meaning: str) -> Statement:
        return cls(label, money(value, currency), meaning, value)


@dataclass(frozen=True)
class Cash:
    """What the approved purchase costs. `besides` names what is paid on top."""

    now: Statement
    monthly: Statement
    term: Statement
    besides: str = ""


@dataclass(frozen=True)
class Approval:
    """One page's worth of an answer, in plain words.

    Attributes:
        decision: What a signature approves.
        items: What is bought now, the largest first. Its "money" columns can be added up.
        later: What is only expected later, and so is not approved.
        assumptions: The few that the figures rest on most. They are always shown.
        notes: Further assumptions, shown if there is room.
    """

    decision: str
    items: Sheet
    cash: Cash
    saving: Statement
    risk: Statement
    assumptions: tuple[str, ...]
    later: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Contract:
    """One purchase that is owed for its whole term."""

    name: str
    amount: str
    term_months: int
    upfront: float
    monthly_fee: float
    total: float


def approval_of(command: str, answer: Answer[Any, Any], options: object) -> Approval:
    """The approval for a question's answer, given the typed settings that it was solved with."""
    made: Approval = import_module(f"engine.questions.{PACKAGES[command]}.approval").approval(answer, options)
    return made


def shown_figure(answer: Answer[Any, Any], key: str) -> Figure:
    """The figure on screen that has this JSON key."""
    return next(figure for figure in answer.figures if figure.key == key)


def contracts_sheet(contracts: Sequence[Contract]) -> Sheet:
    sums = [DUE_NOW, EACH_MONTH, OVER_THE_TERM]
    rows = [astuple(contract) for contract in sorted(contracts, key=lambda contract: -contract.total)]
    table = pd.DataFrame(rows, columns=["Purchase", "Amount", "Months", *sums])
    return Sheet("Purchases", table, dict.fromkeys(sums, "money"))


def contracts_cash(contracts: Sequence[Contract], currency: str, besides: str) -> Cash:
    terms = sorted({contract.term_months for contract in contracts})
    if not terms:
        when = ("nothing is bought", "no new fee", "no new commitment")
    elif len(terms) == 1:
        when = ("paid once, at purchase", f"for {terms[0]} months", f"{terms[0]} months, with what is due now")
    else:
        when = (
            "paid once, at purchase",
            f"for {terms[0]} months; some terms then end",
            f"up to {terms[-1]} months, with what is due now",
        )
    return Cash(
        Statement.of_money(DUE_NOW, sum(contract.upfront for contract in contracts), currency, when[0]),
        Statement.of_money(EACH_MONTH, sum(contract.monthly_fee for contract in contracts), currency, when[1]),
        Statement.of_money(OVER_THE_TERM, sum(contract.total for contract in contracts), currency, when[2]),
        besides,
    )


def nothing_upfront(currency: str) -> Statement:
    return Statement.of_money(DUE_NOW, 0.0, currency, "machines are paid for as they run")


def saving_statement(saving: float, currency: str, period: str, meaning: str) -> Statement:
    """A saving with its period. A negative one is called an extra cost, so that no minus sign can be overlooked."""
    label = "Extra cost" if money(saving).startswith("-") else "Saving"
    return Statement(label, f"{money(abs(saving), currency)} {period}".strip(), meaning, saving)


def proof_sentence(result: Result[Any], basis: str = "for these inputs", best: str = "cheapest") -> str:
    """How near the best the plan is proven to be."""
    if result.gap is None:
        return f"The plan is not proven to be the {best} {basis}."
    if result.status == "optimal":
        return f"The plan is proven to be the {best} {basis}, to within 0.01%."
    return f"The plan is proven to be within {gap_text(result.gap)} of the {best} {basis}."
