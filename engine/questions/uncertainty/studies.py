"""Further studies of an uncertainty answer: the risk frontier, perfect information, the methods, and the backtest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from engine.core.budget import Budget, Listener
from engine.core.errors import InputError, NoPlanError
from engine.core.text import money, percent, plural
from engine.questions.answer import Figure, Sheet, StudyAnswer, gap_text
from engine.questions.planner import Study
from engine.questions.selection.backtest import BACKTEST_HELP, BacktestAnswer, backtest_files
from engine.questions.uncertainty.analysis import UncertaintyAnswer, cut_rounds_of
from engine.questions.uncertainty.figures import range_remark
from engine.questions.uncertainty.files import UncertaintyFiles
from engine.questions.uncertainty.options import UncertaintyOptions
from engine.uncertainty.methods import METHODS, load, solve
from engine.uncertainty.values import information_worth

if TYPE_CHECKING:
    from engine.uncertainty.l_shaped import CutRound

RISK_STEPS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)


def frontier(
    answer: UncertaintyAnswer, _: UncertaintyFiles, options: UncertaintyOptions, progress: Listener | None
) -> StudyAnswer[None]:
    """Plan again at each step of risk aversion, and cost every plan on the answer's scenarios."""
    plan, sampling = answer.result.plan, answer.analysis.sampling
    budget = Budget(options.time_limit, progress)
    problem = plan.problem
    if sampling:  # each point must be the plan that its risk aversion would give
        sample = sampling.choosing_sample if sampling.buying_sample is None else sampling.buying_sample
        problem = replace(problem, scenarios=sample)
    steps, rows = sorted({*RISK_STEPS, problem.risk_aversion}), []
    for done, weight in enumerate(steps):
        budget.report(f"Risk aversion {weight:.0%}")
        point = plan
        if weight != problem.risk_aversion:
            seconds = budget.part(1 / (len(steps) - done)).seconds
            found = solve(replace(problem, risk_aversion=weight), time_limit=seconds, seed=options.seed)
            point = found.plan.under(plan.problem.scenarios)
        committed = (problem.at_peak.market.price * point.bought).sum()
        rows.append((weight, point.expected_cost, point.bad_case_cost, committed))
    costs = ["Expected cost", "Cost in a bad case", "Committed"]
    table = pd.DataFrame(rows, columns=["Risk aversion", *costs])
    boldest, safest = table.iloc[0], table.iloc[-1]
    extra = safest["Expected cost"] - boldest["Expected cost"]
    relief = boldest["Cost in a bad case"] - safest["Cost in a bad case"]
    headline = "Caution changes little here: the cheapest plan on average is also about the safest."
    if relief > 0.001 * boldest["Cost in a bad case"]:
        sign = "+" if extra >= 0 else ""
        headline = (
            f"The most cautious plan lowers a bad case by {money(relief, answer.currency)}, and changes the expected "
            f"cost by {sign}{money(extra, answer.currency)}."
        )
    formats = {"Risk aversion": "share"} | dict.fromkeys(costs, "money")
    return StudyAnswer(headline, Sheet("Plans by risk aversion", table, formats), analysis=None)


def perfect_information(
    answer: UncertaintyAnswer, _: UncertaintyFiles, options: UncertaintyOptions, progress: Listener | None
) -> StudyAnswer[None]:
    """What knowing the demand before buying would save."""
    plan = answer.result.plan
    evpi, count = information_worth(answer.result, Budget(options.time_limit, progress), options.seed)
    shown, remark = money(evpi.value, answer.currency), range_remark(evpi, answer.currency)
    meaning = "The expected saving from knowing the demand before buying."
    table = pd.DataFrame([{"Value": evpi.value, "Low": evpi.low, "High": evpi.high, "Scenarios": count}])
    ceiling = f"Better forecasting is worth no more than {money(evpi.high, answer.currency)}"
    sampled = answer.analysis.sampling is not None or count < len(plan.costs)
    ceiling += ", with 95% confidence." if sampled else "."
    saving = f"{shown} ({remark})" if remark else shown
    return StudyAnswer(
        f"A perfect forecast would save {saving}, or "
        f"{percent(evpi.value / max(plan.expected_cost, 1e-12))}, judged on {plural(count, 'scenario')}. "
        f"{ceiling}",
        Sheet("Value of perfect information", table, dict.fromkeys(("Value", "Low", "High"), "money")),
        (Figure("evpi", "Value of a perfect forecast", evpi.value, shown, meaning, remark, unit="money"),),
        analysis=None,
    )


def compare_methods(
    answer: UncertaintyAnswer, _: UncertaintyFiles, options: UncertaintyOptions, progress: Listener | None
) -> StudyAnswer[Sequence[CutRound]]:
    """Give each method the whole time limit on one sample, as in the paper's Figure 2.

    The analysis is the rounds of the L-shaped method, or empty if it did not run.
    """
    plan, sampling = answer.result.plan, answer.analysis.sampling
    problem = replace(plan.problem, scenarios=sampling.first_sample) if sampling else plan.problem
    results, notes = {}, []
    for method, label in METHODS.items():
        load(method)
        try:
            results[label] = solve(
                problem,
                method,
                time_limit=options.time_limit,
                seed=options.seed,
                solver=options.solver,
                single_cut=options.single_cut,
                progress=progress,
            )
            notes += [f"{label}: {note}" for note in results[label].notes]
        except (InputError, NoPlanError) as error:
            notes.append(f"{label}: {error}")
    best = min(result.objective for result in results.values())
    rows = pd.DataFrame(
        {
            "Method": label,
            "Cost": result.objective,
            "Above the best": result.objective / best - 1 if best else 0.0,
            "Lower bound": result.lower_bound,
            "Proven gap": gap_text(result.gap),
            **({"On fresh scenarios": result.plan.under(plan.problem.scenarios).objective} if sampling else {}),
            "Seconds": round(result.seconds, 2),
        }
        for label, result in results.items()
    ).astype({"Lower bound": float})
    formats = dict.fromkeys(("Cost", "Lower bound", "On fresh scenarios"), "money") | {"Above the best": "share"}
    return StudyAnswer(
        f"Each method gets the same {plural(len(problem.scenarios), 'scenario')} and up to {options.time_limit:g} s.",
        Sheet("Methods side by side", rows, formats),
        notes=tuple(notes),
        analysis=next(filter(None, map(cut_rounds_of, results.values())), []),
    )


def _backtest(
    _: UncertaintyAnswer, files: UncertaintyFiles, options: UncertaintyOptions, progress: Listener | None
) -> BacktestAnswer:
    if files.scenarios is not None:
        raise InputError("A backtest needs a history.", "Give past demand in place of scenarios.")
    return backtest_files(files.without_scenarios, options, Budget(options.time_limit, progress), options.seed)


FRONTIER = Study("frontier", "expected cost against the worst 5%, by risk aversion", frontier)
PERFECT_INFORMATION = Study("perfect_information", "the value of a perfect forecast", perfect_information)
COMPARE_METHODS = Study("compare_methods", "all four methods on one sample", compare_methods)
BACKTEST = Study("backtest", BACKTEST_HELP, _backtest)
