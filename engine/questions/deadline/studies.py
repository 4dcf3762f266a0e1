"""Further work on a deadline policy: other deadlines, a backtest, and the table for a scheduler."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from engine.core.budget import Budget, Listener
from engine.core.errors import InputError
from engine.core.text import money, percent, plural
from engine.deadline import DeadlineJob, Problem, solve
from engine.deadline.policy_table import policy_table
from engine.questions.answer import Figure, Sheet, StudyAnswer
from engine.questions.deadline.analysis import DeadlineAnswer
from engine.questions.deadline.files import DeadlineFiles
from engine.questions.deadline.options import METHODS, DeadlineOptions
from engine.questions.deadline.situation import prepare
from engine.questions.planner import Study

BACKTESTED = METHODS | {"hindsight": "Hindsight"}
FEW_SEPARATE_RUNS = 3


def _later_deadline(
    answer: DeadlineAnswer, files: DeadlineFiles, options: DeadlineOptions, progress: Listener | None
) -> StudyAnswer[None]:
    situation = prepare(files, options)
    problem, budget = situation.problem, Budget(options.time_limit, progress)
    own = problem.job.deadline_hours
    costs = {own: answer.result.objective}
    notes = []
    for hours in _other_deadlines(problem.job):
        if budget.expired and len(costs) > 1:
            notes.append("The time limit left some deadlines untried.")
            break
        budget.report(f"A deadline of {plural(hours, 'hour')}")
        try:
            other = Problem(replace(problem.job, deadline_hours=hours), problem.model)
        except InputError:
            notes.append(f"A deadline of {plural(hours, 'hour')} has too many steps to plan.")
            continue
        costs[hours] = solve(other, options.method, seed=options.seed).objective
    rows = pd.DataFrame(sorted(costs.items()), columns=["Deadline (hours)", "Expected cost"])
    rows["Saving"] = 1 - rows["Expected cost"] / problem.on_demand_cost
    rows["Against your deadline"] = rows["Expected cost"] - costs[own]
    formats = {"Expected cost": "money", "Saving": "share", "Against your deadline": "money"}
    headline = _later_deadline_headline(costs, own, problem.on_demand_cost, answer.currency)
    return StudyAnswer(headline, Sheet("Saving by deadline", rows, formats), notes=tuple(notes), analysis=None)


def _other_deadlines(job: DeadlineJob) -> list[float]:
    """The deadlines to try, in hours. The most useful come first, in case time runs out."""
    own, tightest = job.deadline_hours, job.work_hours + job.restart_minutes / 60
    stride = max(own - tightest, job.work_hours / 10)
    later = [own + stride * times for times in (1, 0.5, 2, 4)]
    earlier = [tightest + (own - tightest) * share for share in (0, 0.5, 0.25)]
    per_hour = 1 if stride >= 4 else 10
    rounded = (math.ceil(hours * per_hour) / per_hour for hours in [later[0], *earlier, *later[1:]])
    return [hours for hours in dict.fromkeys(rounded) if hours != own]


def _later_deadline_headline(costs: dict[float, float], own: float, on_demand_cost: float, currency: str) -> str:
    """Say what more time saves, at the earliest deadline that brings at least half of the largest gain."""
    gains = {hours: costs[own] - cost for hours, cost in sorted(costs.items()) if hours > own}
    if not gains:
        return "No later deadline could be tried."
    if max(gains.values()) < 0.001 * on_demand_cost:
        return f"A later deadline, up to {plural(max(gains), 'hour')}, would save next to nothing more."
    hours = next(hours for hours, gain in gains.items() if gain >= max(gains.values()) / 2)
    before, after = (percent(1 - costs[each] / on_demand_cost) for each in (own, hours))
    return (
        f"A deadline {plural(hours - own, 'hour')} later would save {money(gains[hours], currency)} more: "
        f"a saving of {after}, in place of {before}."
    )


def _backtest(
    answer: DeadlineAnswer, files: DeadlineFiles, options: DeadlineOptions, progress: Listener | None
) -> StudyAnswer[pd.DataFrame]:
    from engine.deadline.backtest import backtest

    situation = prepare(files, options)
    problem, history = situation.problem, situation.availability.history
    if history is None:
        raise InputError("A backtest needs measured availability.", "Give a history (--availability).")
    runs = backtest(problem.job, history, Budget(options.time_limit, progress)).rename(columns=BACKTESTED)
    costs = runs[list(BACKTESTED.values())]
    means = costs.mean()
    rows = pd.DataFrame(
        {
            "Policy": means.index,
            "Mean cost": means.to_numpy(),
            "Saving": 1 - means.to_numpy() / problem.on_demand_cost,
            "Dearest run": costs.max().to_numpy(),
        }
    )
    ours, uniform, greedy, best = (float(means[name]) for name in BACKTESTED.values())
    shown = [money(cost, answer.currency) for cost in (ours, uniform, greedy, best)]
    headline = (
        f"On {plural(len(runs), 'start')} that it had not seen, Auto cost {shown[0]} on average, against {shown[1]} "
        f"for Uniform Progress and {shown[2]} for Greedy. With hindsight it could have cost {shown[3]}."
    )
    closed = (uniform - ours) / (uniform - best) if uniform - best > 1e-6 * uniform else None
    meaning = "How much of the way from Uniform Progress to hindsight Auto goes."
    text = "No gap" if closed is None else percent(closed, 0)
    notes = ["Each start learns only from the history before it. No policy can beat hindsight, which knows the rest."]
    span_hours = runs["start_hour"].max() - runs["start_hour"].min()
    if span_hours < (FEW_SEPARATE_RUNS - 1) * problem.job.deadline_hours:
        notes.append("The runs overlap so much that they are little more evidence than one or two.")
    return StudyAnswer(
        headline,
        Sheet("Backtest", rows, {"Mean cost": "money", "Saving": "share", "Dearest run": "money"}),
        (Figure("gap_closed", "Gap to hindsight closed", closed, text, meaning, unit="share"),),
        tuple(notes),
        analysis=runs,
    )


def _policy_table(
    _: DeadlineAnswer, files: DeadlineFiles, options: DeadlineOptions, progress: Listener | None
) -> StudyAnswer[None]:
    policy = prepare(files, options).solve(progress).plan
    rows, step = policy_table(policy), plural(policy.problem.model.step_minutes, "minute")
    return StudyAnswer(
        f"The policy as {plural(len(rows), 'row')}, to look up every {step}.", Sheet("Policy", rows), analysis=None
    )


LATER_DEADLINE = Study("later_deadline", "the saving with a later or earlier deadline", _later_deadline)
BACKTEST = Study(
    "backtest", "every method and hindsight, on stretches of the history that they have not seen", _backtest
)
POLICY_TABLE = Study("policy_table", "write the policy as a CSV table for a scheduler", _policy_table, saves=True)
