"""A job with a deadline, for the person who approves the spending."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from engine.core.text import listing, money, plural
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
from engine.questions.deadline.analysis import DeadlineAnswer
from engine.questions.deadline.options import SETTINGS, DeadlineOptions, uses_price_history


def approval(answer: DeadlineAnswer, options: DeadlineOptions) -> Approval:
    analysis, currency, expected = answer.analysis, answer.currency, answer.result.objective
    job, most = analysis.job, money(analysis.most_cost, currency)
    price = "A machine for an hour"
    prices = [
        ("Spot: the provider can take it back at any time", job.spot_price),
        ("On demand: used when the deadline calls for it", job.on_demand),
    ]
    against = f"Expected, against {money(analysis.on_demand_cost, currency)} for running the whole job on demand."
    worst = (
        f"At these prices, no shortage of spot machines can make it cost more. In 19 of 20 simulated runs it cost "
        f"{shown_figure(answer, 'cost_95').text} or less."
    )
    return Approval(
        decision=(
            f"Spend up to {most} to run {plural(job.work_hours, 'hour')} of work on {plural(job.machines, 'machine')}, "
            f"finishing within {plural(job.deadline_hours, 'hour')}."
        ),
        items=Sheet("Prices", pd.DataFrame(prices, columns=["Rented as", price]), {price: "price"}),
        cash=Cash(
            nothing_upfront(currency),
            Statement(EACH_MONTH, "No fee", "there is no contract"),
            Statement.of_money("For the whole job", expected, currency, f"expected; at most {most}"),
        ),
        saving=saving_statement(analysis.on_demand_cost - expected, currency, "on this job", against),
        risk=Statement("Risk", f"It costs at most {most}", worst, analysis.most_cost),
        assumptions=tuple(_assumptions(answer, options)),
        notes=answer.notes,
    )


def _assumptions(answer: DeadlineAnswer, options: DeadlineOptions) -> Iterator[str]:
    examples = []
    if not uses_price_history(options) and options.spot_price == SETTINGS["spot_price"].page_default:
        examples.append("spot")
    if options.on_demand == SETTINGS["on_demand"].page_default:
        examples.append("on-demand")
    if examples:
        yield f"Example prices, not quotes, are used for {listing(examples)} machines."
    spot_price = money(answer.analysis.job.spot_price, answer.currency)
    yield f"The spot price is taken to stay at {spot_price} an hour. If it rises, the job can cost more."
    yield "The deadline is met only if on-demand machines can be had, and the job saves its progress as it goes."
    basis = "as often as assumed, which was not measured" if answer.analysis.assumed else "as they did in the history"
    yield f"Spot machines are taken to come and go {basis}. {proof_sentence(answer.result, 'on average if they do')}"
