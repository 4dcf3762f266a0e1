"""The backtest of a bill, in words: our advice beside the providers' rule, on months that neither had seen."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from engine.core.budget import Budget, Listener
from engine.core.result import relative_gap
from engine.core.text import percent, plural
from engine.portfolio import Plan
from engine.portfolio.backtest import StrategyBacktest, backtest, idle_cost, monthly_bills, still_owed
from engine.questions.answer import Sheet, StudyAnswer, gap_text
from engine.questions.planner import Study
from engine.questions.portfolio.analysis import PortfolioAnswer
from engine.questions.portfolio.files import PortfolioFiles
from engine.questions.portfolio.options import KIND_NAMES, PortfolioOptions
from engine.questions.portfolio.situation import prepare

ON_DEMAND, OURS, HINDSIGHT = "All on demand", "Cloudplan", "Hindsight"
A_TIE = 0.0005  # savings closer than this share of the on-demand bill count as equal
TELLING_MONTHS = 12  # a shorter backtest gets a caution


@dataclass(frozen=True, eq=False)
class BacktestAnalysis:
    """What the page shows of a backtest.

    Attributes:
        bills: Each month's bill, with a row for each month and a column for each strategy.
        behind: A sentence saying that a simple rule beat our advice, or empty if none did.
    """

    bills: pd.DataFrame
    behind: str


def _study(
    _: PortfolioAnswer, files: PortfolioFiles, options: PortfolioOptions, progress: Listener | None
) -> StudyAnswer[BacktestAnalysis]:
    situation = prepare(files, options)
    problem = situation.problem
    run = backtest(
        situation.priced.usage,
        problem.tariff,
        Budget(3 * options.time_limit, progress),
        on_demand_discount=problem.on_demand_discount,
        commitment_discount=problem.commitment_discount,
        risk_aversion=problem.risk_aversion,
        seed=options.seed,
    )
    rules = {_rule_name(kind): plan for kind, plan in run.rules.items()}
    plans = {ON_DEMAND: run.on_demand, **rules, OURS: run.ours, HINDSIGHT: run.hindsight}
    billed = run.ours.problem
    months = pd.period_range(billed.usage.first_month, periods=billed.months).strftime("%b %Y")
    bills = pd.DataFrame({name: monthly_bills(plan) for name, plan in plans.items()}, months)
    assumed = any(plan.bought[situation.assumed].any() for plan in plans.values())
    behind = _behind(run)
    return StudyAnswer(
        f"{_summary(run, assumed)} {behind}".strip(),
        _sheet(run, plans),
        notes=_notes(run),
        analysis=BacktestAnalysis(bills, behind),
    )


BACKTEST = Study("backtest", "Buy month by month on the bill's own past, beside the look-back rule.", _study)


def _rule_name(kind: str) -> str:
    return f"Look-back rule, {KIND_NAMES[kind].lower()}s"


def _summary(run: StrategyBacktest, assumed: bool) -> str:
    rates = ", at assumed rates" if assumed else ""
    rule = max(map(run.saving, run.rules.values()), default=0.0)
    rule_did = f"saved {percent(rule)}" if rule >= 0 else f"added {percent(-rule)}"
    return (
        f"Asked each month of the last {plural(run.ours.problem.months, 'month')}{rates}, this advice would have "
        f"{_effect(run.saving(run.ours))} the on-demand bill. The best look-back rule {rule_did}, and "
        f"hindsight saved {percent(run.saving(run.hindsight))}."
    )


def _effect(saving: float) -> str:
    return f"saved {percent(saving)} of" if saving >= 0 else f"added {percent(-saving)} to"


def _behind(run: StrategyBacktest) -> str:
    leads = {kind: run.saving(plan) - run.saving(run.ours) for kind, plan in run.rules.items()}
    if max(leads.values(), default=0) < A_TIE:
        return ""
    kind = max(leads, key=lambda kind: leads[kind])
    return (
        f"On this history the simple rule did better: topping up {KIND_NAMES[kind].lower()}s to the month before saved "
        f"{100 * leads[kind]:.1f} points more than our advice. If you expect the same ahead, say how long your "
        "workloads are sure to stay."
    )


def _sheet(run: StrategyBacktest, plans: dict[str, Plan]) -> Sheet:
    rows = [(name, plan.objective, run.saving(plan), idle_cost(plan), still_owed(plan)) for name, plan in plans.items()]
    formats = {"Cost": "money", "Saving": "share", "Idle commitment": "money", "Still owed": "money"}
    return Sheet("Backtest", pd.DataFrame(rows, columns=["Strategy", *formats]), formats)


def _notes(run: StrategyBacktest) -> tuple[str, ...]:
    gap = relative_gap(run.hindsight.objective, run.hindsight_bound)
    notes = [
        f"The first {plural(run.learnt, 'month')} of the bill only served to learn from.",
        "Every strategy starts with nothing held, and has no what-ifs, cash cap or cost of capital.",
        "Terms count up to the bill's end, and the rest is still owed.",
        f"Hindsight is proven within {gap_text(gap)} of the best.",
    ]
    if run.ours.problem.months < TELLING_MONTHS:
        notes.append("So few months favour whoever commits most, since what that risks comes later.")
    return tuple(notes)
