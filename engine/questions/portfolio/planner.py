"""Portfolio as the command line and the dashboard offer it."""

from __future__ import annotations

import time
from contextlib import suppress

import numpy as np
import pandas as pd

from engine.core.budget import Budget, Listener
from engine.core.errors import InputError
from engine.portfolio import Plan
from engine.portfolio.methods import load
from engine.questions.planner import Planner
from engine.questions.portfolio.analysis import PortfolioAnswer
from engine.questions.portfolio.backtest import BACKTEST
from engine.questions.portfolio.files import PortfolioFiles
from engine.questions.portfolio.options import PortfolioOptions
from engine.questions.portfolio.pricing import price_bill
from engine.questions.portfolio.report import report
from engine.questions.portfolio.situation import Situation, prepare, terms_on_offer
from engine.questions.portfolio.studies import COMPARE, RATE_SENSITIVITY
from engine.questions.portfolio.what_ifs import pool_groups

MONTHS_OFFERED = 36
REPORT_PASSES = 120  # a report bills the measured month about 45 times, and each passes over a pool two or three times
LEAST_SEARCH_SHARE = 0.25


def _answer(files: PortfolioFiles, options: PortfolioOptions, progress: Listener | None) -> PortfolioAnswer:
    budget = Budget(options.time_limit)
    situation = prepare(files, options)
    nothing = Plan.of(situation.problem)
    _ = nothing.objective  # billed now, so that the search gets only the time that is really left
    seconds = max(0.97 * budget.remaining - _report_seconds(situation), LEAST_SEARCH_SHARE * options.time_limit)
    result = situation.solve(options.method, seconds, progress)
    return report(situation, result, nothing, pd.Period.now("M"))


def _report_seconds(situation: Situation) -> float:
    """The time to keep back for the report, judged by billing the measured month under the widest commitment."""
    biller = situation.problem.biller
    sums = np.zeros(len(biller.tiers))
    if len(sums):
        widest = np.argmax([len(tiers) for tiers in biller.tiers])
        sums[widest] = 1e15
    started = time.perf_counter()
    biller.settle(situation.amounts, sums)
    return 0.03 + REPORT_PASSES * (time.perf_counter() - started)


def _choices(files: PortfolioFiles) -> dict[str, list[str]]:
    bill = files.bill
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
        tariff = price_bill(bill, files.rates, files.held, bill.usage.next_month).tariff
        found["terms"] = terms_on_offer(tariff)
        found["my_purchase.commitment"] = [each.name for each in reversed(tariff.ordered) if each.for_sale]
    return found


def _load(options: PortfolioOptions) -> None:
    load(options.method)


PLANNER = Planner(
    "portfolio",
    "Portfolio",
    "What do I commit to, for the bill I have?",
    PortfolioFiles,
    PortfolioOptions,
    _answer,
    _load,
    _choices,
    (COMPARE, RATE_SENSITIVITY, BACKTEST),
)
