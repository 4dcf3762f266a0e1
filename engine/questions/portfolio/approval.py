"""A portfolio answer for the person who approves the purchase."""

from __future__ import annotations

from collections.abc import Iterator

from engine.core.text import number, plural
from engine.questions.answer import gap_text
from engine.questions.approval import (
    Approval,
    Contract,
    Statement,
    contracts_cash,
    contracts_sheet,
    proof_sentence,
    saving_statement,
    shown_figure,
)
from engine.questions.portfolio.analysis import PortfolioAnswer
from engine.questions.portfolio.options import PortfolioOptions


def approval(answer: PortfolioAnswer, options: PortfolioOptions) -> Approval:
    contracts, month = _contracts(answer), answer.analysis.first_month.strftime("%B %Y")
    decision = f"Buy nothing in {month}."
    if contracts:
        decision = (
            f"Buy {plural(len(contracts), 'commitment')} in {month}. A commitment lowers the price of cloud usage, "
            "in return for a fixed sum that is owed whether it is used or not."
        )
    besides = "Usage that no commitment covers, and fees on commitments already held, are billed on top."
    return Approval(
        decision=decision,
        items=contracts_sheet(contracts),
        later=_later(answer, options),
        cash=contracts_cash(contracts, answer.currency, besides),
        saving=_saving(answer, buys=bool(contracts)),
        risk=_risk(answer, buys=bool(contracts)),
        assumptions=tuple(_assumptions(answer, options)),
        notes=answer.notes,
    )


def _contracts(answer: PortfolioAnswer) -> list[Contract]:
    """This month's purchases, from the very table that is on screen."""
    terms = {commitment.name: commitment.term_months for commitment in answer.analysis.tariff.commitments}
    rows = answer.sheets["purchases"].rows[["Commitment", "Buy", "Upfront", "Monthly fee", "Over the term"]]
    return [
        Contract(name, amount, terms[name], upfront, fee, total)
        for name, amount, upfront, fee, total in rows.itertuples(index=False)
    ]


def _later(answer: PortfolioAnswer, options: PortfolioOptions) -> str:
    months = [purchase.month for purchase in answer.result.plan.purchases if purchase.month > 1]
    if not months:
        return ""
    first = (answer.analysis.first_month + min(months) - 1).strftime("%B %Y")
    opening = "The forecast expects" if options.from_history else "The plan has"
    outcome = "is expected to save" if options.from_history else "saves"
    span = plural(answer.analysis.months, "month")
    if options.cost_of_capital:
        span += ", in today's money"
    return (
        f"{opening} {plural(len(months), 'later purchase')}, from {first}. The whole plan {outcome} "
        f"{shown_figure(answer, 'saving').text} over {span}, against buying nothing more."
    )


def _saving(answer: PortfolioAnswer, buys: bool) -> Statement:
    if not buys:
        return Statement("Saving", "None now", "Nothing is bought, so this approval leaves the bill as it is.", 0.0)
    rates = ", at assumed rates" if answer.analysis.assumed else ""
    meaning = (
        f"Against buying nothing more, on {answer.analysis.measured_on}{rates}. "
        "The purchase's own cost is already taken off, with any upfront sum spread over its term."
    )
    return saving_statement(shown_figure(answer, "monthly_saving").value or 0.0, answer.currency, "a month", meaning)


def _risk(answer: PortfolioAnswer, buys: bool) -> Statement:
    if not buys:
        return Statement("Risk", "No new commitment", "Usage that is not covered stays at on-demand prices.")
    fall = shown_figure(answer, "break_even_fall")
    owed = f"All {shown_figure(answer, 'total_committed').text} is owed even if the usage ends."
    if fall.value is None:
        return Statement("Risk", "It loses money at first", f"It pays only if usage rises. {owed}")
    meaning = f"If all usage falls by more than that and stays there, the purchase loses money. {owed}"
    return Statement("Risk", f"Usage can fall {fall.text}", meaning, fall.value)


def _assumptions(answer: PortfolioAnswer, options: PortfolioOptions) -> Iterator[str]:
    if answer.analysis.assumed:
        yield "Some discounts are assumed, not quoted by the provider. The cash and the saving depend on them."
    if options.cost_of_capital:
        yield f"The saving counts {number(options.cost_of_capital)}% a year for paying early. The cash does not."
    if options.what_if:
        yield f"The purchase rests on {plural(len(options.what_if), 'change')} entered by hand, not seen in the bill."
    if options.from_history and (options.sure_months or options.sure_pool):
        yield "Workloads were declared sure to stay for a time, so the forecast does not let them end sooner."
    result = answer.result
    if not options.from_history:
        yield f"The usage in the file is taken as certain. {proof_sentence(result)}"
    elif result.gap is None:
        yield f"Future usage is a forecast from the bill. {proof_sentence(result, 'for that forecast')}"
    else:
        yield (
            "Future usage is a forecast from the bill, and may not come true. On that forecast, it is proven that "
            f"no schedule fixed today saves more than a further {gap_text(result.gap)} of the cost."
        )
