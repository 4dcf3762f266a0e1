"""Further studies of an uncertainty answer: the risk frontier, perfect information, and the methods compared."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from engine.core.budget import Budget, Listener
from engine.core.errors import InputError, NoPlanError
from engine.core.text import money, percent, plural
from engine.questions.answer import Answer, Figure, Sheet, StudyAnswer, gap_text
from engine.questions.planner import Data
from engine.questions.settings import Values
from engine.questions.uncertainty.report import range_remark
from engine.uncertainty.methods import METHODS, load, solve
from engine.uncertainty.plan import Plan
from engine.uncertainty.values import information_worth

RISK_STEPS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)


def frontier(answer: Answer, _: Data, values: Values, progress: Listener | None) -> StudyAnswer:
    plan: Plan = answer.result.plan
    study, budget = answer.result.details.get("saa"), Budget(values["time_limit"], progress)
    problem = plan.problem
    if study:  # each point must be the plan that its risk aversion would give
        sample = study.choosing_sample if study.buying_sample is None else study.buying_sample
        problem = replace(problem, scenarios=sample)
    steps, rows = sorted({*RISK_STEPS, problem.risk_aversion}), []
    for done, weight in enumerate(steps):
        budget.report(f"Risk aversion {weight:.0%}")
        point = plan
        if weight != problem.risk_aversion:
            seconds = budget.part(1 / (len(steps) - done)).seconds
            found = solve(replace(problem, risk_aversion=weight), time_limit=seconds, seed=values["seed"])
            point = found.plan.under(plan.problem.scenarios)
        committed = (problem.at_peak.market.price * point.bought).sum()
        rows.append((weight, point.expected_cost, point.bad_case_cost, committed))
    costs = ["Expected cost", "Cost in a bad case", "Committed"]
    table = pd.DataFrame(rows, columns=["Risk aversion", *costs])
    extra, relief = rows[-1][1] - rows[0][1], rows[0][2] - rows[-1][2]
    headline = "Caution changes little here: the cheapest plan on average is also about the safest."
    if relief > 0.001 * rows[0][2]:
        headline = (
            f"The most cautious plan lowers a bad case by {money(relief, answer.currency)}, and changes the expected "
            f"cost by {'+' * (extra >= 0)}{money(extra, answer.currency)}."
        )
    return StudyAnswer(
        headline, Sheet("Plans by risk aversion", table, {"Risk aversion": "share"} | dict.fromkeys(costs, "money"))
    )


def perfect_information(answer: Answer, _: Data, values: Values, progress: Listener | None) -> StudyAnswer:
    plan: Plan = answer.result.plan
    worth, count = information_worth(answer.result, Budget(values["time_limit"], progress), values["seed"])
    shown, remark = money(worth.value, answer.currency), range_remark(worth, answer.currency)
    meaning = "The expected saving from knowing the demand before buying (EVPI)."
    table = pd.DataFrame([{"Value": worth.value, "Low": worth.low, "High": worth.high, "Scenarios": count}])
    ceiling = f"Better forecasting is worth no more than {money(worth.high, answer.currency)}"
    sampled = "saa" in answer.result.details or count < len(plan.costs)
    ceiling += ", with 95% confidence." if sampled else "."
    return StudyAnswer(
        f"A perfect forecast would save {shown}{f' ({remark})' if remark else ''}, or "
        f"{percent(worth.value / max(plan.expected_cost, 1e-12))}, judged on {plural(count, 'scenario')}. "
        f"{ceiling}",
        Sheet("Value of perfect information", table, dict.fromkeys(("Value", "Low", "High"), "money")),
        (Figure("evpi", "Value of a perfect forecast", worth.value, shown, meaning, remark),),
    )


def methods(answer: Answer, _: Data, values: Values, progress: Listener | None) -> StudyAnswer:
    """Each method gets the whole time limit on one sample, as in the paper's Figure 2."""
    plan: Plan = answer.result.plan
    study = answer.result.details.get("saa")
    problem = replace(plan.problem, scenarios=study.first_sample) if study else plan.problem
    options = {name: values[name] for name in ("time_limit", "seed", "solver", "single_cut")}
    results, notes = {}, []
    for method, label in METHODS.items():
        load(method)
        try:
            results[label] = solve(problem, method, progress=progress, **options)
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
            **({"On fresh scenarios": result.plan.under(plan.problem.scenarios).objective} if study else {}),
            "Seconds": round(result.seconds, 2),
        }
        for label, result in results.items()
    ).astype({"Lower bound": float})
    formats = dict.fromkeys(("Cost", "Lower bound", "On fresh scenarios"), "money") | {"Above the best": "share"}
    return StudyAnswer(
        f"Each method gets the same {plural(len(problem.scenarios), 'scenario')} and up to {values['time_limit']:g} s.",
        Sheet("Methods side by side", rows, formats),
        notes=tuple(notes),
        analysis=next((run.details["iterations"] for run in results.values() if "iterations" in run.details), []),
    )
