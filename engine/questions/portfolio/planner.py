"""Portfolio as the command line and the dashboard offer it."""

from __future__ import annotations

import time
from contextlib import suppress

import numpy as np
import pandas as pd

from engine.core.budget import Budget, Listener
from engine.core.errors import InputError
from engine.inputs.providers.bill import Bill
from engine.portfolio import Plan
from engine.portfolio.methods import load
from engine.questions.answer import Answer
from engine.questions.files import FileSlot
from engine.questions.planner import Data, UntypedPlanner
from engine.questions.portfolio.backtest import BACKTEST
from engine.questions.portfolio.options import SETTINGS, PortfolioOptions
from engine.questions.portfolio.pricing import price_bill
from engine.questions.portfolio.report import report
from engine.questions.portfolio.situation import Situation, prepare, terms_on_offer
from engine.questions.portfolio.studies import COMPARE, RATE_SENSITIVITY
from engine.questions.portfolio.what_ifs import pool_groups
from engine.questions.settings import Values, typed

MONTHS_OFFERED = 36
REPORT_PASSES = 120  # a report bills the measured month about 45 times, and each passes over a pool two or three times
LEAST_SEARCH_SHARE = 0.25


def _answer(data: Data, values: Values, progress: Listener | None) -> Answer:
    options = typed(PortfolioOptions, values)
    budget = Budget(options.time_limit)
    situation = prepare(data, options)
    nothing = Plan.of(situation.problem)
    _ = nothing.objective  # billed now, so that the search gets only the time that is really left
    seconds = max(0.97 * budget.remaining - _report_seconds(situation), LEAST_SEARCH_SHARE * options.time_limit)
    return report(situation, situation.solve(options.method, seconds, progress), nothing, pd.Period.now("M"))


def _report_seconds(situation: Situation) -> float:
    """The time to keep back for the report, judged by billing the measured month under the widest commitment."""
    biller = situation.problem.biller
    sums = np.zeros(len(biller.tiers))
    if len(sums):
        sums[np.argmax([len(tiers) for tiers in biller.tiers])] = 1e15
    started = time.perf_counter()
    biller.settle(situation.amounts, sums)
    return 0.03 + REPORT_PASSES * (time.perf_counter() - started)


def _choices(data: Data) -> dict[str, list[str]]:
    bill: Bill = data["usage"]
    pools = [*pool_groups(bill), *sorted(bill.pools)]
    families = sorted({facts.family for facts in bill.pools.values()} - {""})
    months = list(pd.period_range(bill.usage.next_month, periods=MONTHS_OFFERED).astype(str))
    found = {
        "what_if.pool": pools,
        "what_if.to": families or sorted(bill.pools),
        "what_if.month": months,
        "sure_pool.pool": pools,
        "my_purchase.month": months,
    }
    with suppress(InputError):  # the answer reports it
        tariff = price_bill(bill, data.get("rates"), data.get("held"), bill.usage.next_month).tariff
        found["terms"] = terms_on_offer(tariff)
        found["my_purchase.commitment"] = [each.name for each in reversed(tariff.ordered) if each.for_sale]
    return found


PLANNER = UntypedPlanner(
    "portfolio",
    "Portfolio",
    "What do I commit to, for the bill I have?",
    (
        FileSlot(
            "usage",
            "usage",
            "Bill",
            "A billing export from AWS, Azure or Google, or a table of timestamp, pool and usage.",
        ),
        FileSlot(
            "rates",
            "rates",
            "Rates",
            "The provider's rate files, or a table of rates. Without them, rates come from the bill or are assumed.",
            required=False,
            starts_empty=True,
        ),
        FileSlot(
            "held",
            "commitments",
            "Commitments held",
            "The provider's inventory, or a table of commitment, hourly_commitment and months_left.",
            required=False,
            starts_empty=True,
        ),
    ),
    tuple(SETTINGS.values()),
    _answer,
    lambda values: load(values["method"]),
    _choices,
    (COMPARE, RATE_SENSITIVITY, BACKTEST),
)
