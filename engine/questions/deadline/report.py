"""A deadline policy in words, figures and tables."""

from __future__ import annotations

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from engine.core.result import Result
from engine.core.text import money, percent, plural
from engine.deadline import Policy, Runs, replay
from engine.deadline.problem import CHOICES, IDLE, ON_DEMAND, SPOT
from engine.deadline.running import simulate
from engine.questions.answer import Answer, Figure, Sheet, gap_figure
from engine.questions.deadline.analysing import analyse
from engine.questions.deadline.analysis import DeadlineAnalysis, DeadlineAnswer, PolicyCost, RunProgress
from engine.questions.deadline.situation import JobSituation

ACTIONS = {"idle": "wait", "spot": "start on spot", "on-demand": "start on demand"}
RUNNING = {IDLE: "Waiting", SPOT: "Spot", ON_DEMAND: "On demand"}


def report(situation: JobSituation, result: Result[Policy]) -> DeadlineAnswer:
    policy, availability, currency = result.plan, situation.availability, situation.currency
    replayed = replay(policy, availability.later) if availability.later else None
    simulated = simulate(policy, situation.options.seed)
    analysis = analyse(policy, simulated, replayed, assumed=availability.history is None)
    data: dict[str, object] = {
        "now": {"if_spot": analysis.choice_with_spot, "if_no_spot": analysis.choice_without_spot},
        "no_spot_switch_hours": analysis.no_spot_switch_hours,
        "currency": currency or None,
        "on_demand_cost": analysis.on_demand_cost,
        "spot_price": analysis.job.spot_price,
        "on_demand": analysis.job.on_demand,
        "step_minutes": policy.problem.model.step_minutes,
        "availability_assumed": analysis.assumed,
        "standard_error": policy.standard_error,
    }
    sheets = {"actions": _actions(analysis), "time": _time_spent(simulated)}
    figures = _figures(result, analysis, simulated, currency)
    if replayed and analysis.replay_run:
        run = analysis.replay_run
        data["replay"] = {"choices": replayed.choices(), "cost": run.cost, "finish_hours": float(run.hours[-1])}
        sheets["replay"] = _replay_sheet(run)
        meaning, done = "What the policy cost on the replay.", f"done after {clock(run.hours[-1])}"
        figures.append(
            Figure("replay_cost", "Cost of the replay", run.cost, money(run.cost, currency), meaning, done, "money")
        )
    return Answer(
        _without_policy(result),
        _headline(result.objective, analysis, currency),
        tuple(figures),
        sheets,
        data,
        situation.warnings,
        (*situation.notes, *_claims(result, analysis, currency)),
        currency,
        analysis=analysis,
    )


def _without_policy(result: Result[Policy]) -> Result[PolicyCost]:
    """Replace the policy by its cost, so that a worker need not send back a table of many megabytes."""
    facts = {each.name: getattr(result, each.name) for each in fields(result) if each.name != "plan"}
    return Result(plan=PolicyCost(result.objective), **facts)


def clock(hours: float) -> str:
    """Hours and minutes, rounded down so that a latest moment stays safe."""
    whole_hours, minutes = divmod(round(3600 * hours) // 60, 60)
    if not whole_hours:
        return f"{minutes} min"
    return f"{whole_hours:,} h {minutes} min" if minutes else f"{whole_hours:,} h"


def _headline(expected: float, analysis: DeadlineAnalysis, currency: str) -> str:
    saving = 1 - expected / analysis.on_demand_cost
    all_on_demand = money(analysis.on_demand_cost, currency)
    if abs(saving) < 5e-4:
        against = "the same as on demand"
    else:
        against = f"{percent(abs(saving))} {'less' if saving > 0 else 'more'} than the {all_on_demand} on demand"
    job = f"{plural(analysis.job.work_hours, 'hour')} of work due in {plural(analysis.job.deadline_hours, 'hour')}"
    basis = ", on the assumed availability" if analysis.assumed else ""
    most = money(analysis.most_cost, currency)
    cost = f"For {job}{basis}, expect to pay {money(expected, currency)} ({against}) and at most {most}."
    return f"{cost} {_advice(analysis)}"


def _advice(analysis: DeadlineAnalysis) -> str:
    with_spot, without = ACTIONS[analysis.choice_with_spot], ACTIONS[analysis.choice_without_spot]
    if with_spot == without:
        action = f"For now, {without}, whether or not spot can be had."
    else:
        action = f"If spot can be had now, {with_spot}; if not, {without}."
    switch, latest = analysis.no_spot_switch_hours, analysis.latest_start_hours
    if not switch:
        return action
    limit = "at the latest" if switch >= latest else f"(at the latest, {clock(latest)})"
    return f"{action} If none comes, start on demand after {clock(switch)} {limit}."


def _figures(result: Result[Policy], analysis: DeadlineAnalysis, simulated: Runs, currency: str) -> list[Figure]:
    expected, all_on_demand, latest = result.objective, analysis.on_demand_cost, analysis.latest_start_hours
    saving, bad_run = all_on_demand - expected, float(np.quantile(analysis.costs, 0.95))
    on_spot = float((simulated.chosen == SPOT).sum() / (simulated.chosen != IDLE).sum())
    basis = "assumed availability" if analysis.assumed else ""

    def sum_of_money(key: str, label: str, value: float, meaning: str, remark: str) -> Figure:
        return Figure(key, label, value, money(value, currency), meaning, remark, "money")

    gap = replace(gap_figure(result), help="No policy has an expected cost lower by more, if spot follows the model.")
    if result.status == "optimal":
        gap = replace(gap, remark=f"optimal for the {'assumed' if analysis.assumed else 'fitted'} model only")
    elif result.method == "auto":
        gap = replace(gap, remark="too long a job for a proof")
    return [
        sum_of_money(
            "objective",
            "Expected cost",
            expected,
            "The mean, if spot behaves as in the model.",
            basis or "for the whole job",
        ),
        sum_of_money(
            "saving",
            "Expected saving",
            saving,
            "Against running the whole job on demand.",
            f"{percent(saving / all_on_demand)} of the on-demand cost",
        ),
        sum_of_money(
            "most_cost",
            "Most it can cost",
            analysis.most_cost,
            "No availability can make it cost more, at these prices. Restarts can take it above the on-demand cost.",
            "if spot fails at the worst moments" if result.lower_bound is not None else "a cautious limit",
        ),
        Figure(
            "latest_switch_hours",
            "Latest switch to on-demand",
            latest,
            f"in {clock(latest)}" if latest else "Now",
            "Any later, and on-demand machines miss the deadline. Each hour of work done puts it off by an hour.",
            "with no work done",
            unit="hours",
        ),
        sum_of_money("cost_95", "Cost of a bad run", bad_run, "95% of the simulated runs cost no more.", "1 in 20"),
        Figure("share_on_spot", "Time on spot", on_spot, percent(on_spot, 0), "Of the time billed.", basis, "share"),
        gap,
    ]


def _claims(result: Result[Policy], analysis: DeadlineAnalysis, currency: str) -> list[str]:
    found = ["The deadline is met whatever spot does, provided that on-demand machines can be had."]
    if result.status == "optimal":
        model = "assumed availability" if analysis.assumed else "model fitted to the history"
        found.append(f"The policy is optimal only for the {model}; real spot may behave otherwise.")
    if error := result.plan.standard_error:
        runs = plural(len(analysis.costs), "simulated run")
        found.append(f"The expected cost is the mean of {runs}, with a standard error of {money(error, currency)}.")
    return found


def _actions(analysis: DeadlineAnalysis) -> Sheet:
    rows = [
        ("Now, if spot can be had", ACTIONS[analysis.choice_with_spot].capitalize()),
        ("Now, if it cannot", ACTIONS[analysis.choice_without_spot].capitalize()),
    ]
    if switch := analysis.no_spot_switch_hours:
        rows.append((f"After {clock(switch)}, if no spot has come", "Start on demand"))
    on_demand_with_spot = analysis.maps[-1]
    if (on_demand_with_spot.choices == SPOT).any():
        rows.append(("If spot returns while on demand", "Go back to it where the policy table says so"))
    if analysis.latest_start_hours:
        when = f"Once waiting and restarts add up to {clock(analysis.latest_start_hours)}"
        rows.append((when, "Last chance: start on demand, unless work is under way"))
    return Sheet("What to do", pd.DataFrame(rows, columns=["When", "Do"]))


def _time_spent(runs: Runs) -> Sheet:
    problem, unfinished = runs.problem, runs.left > 0
    steps = np.array([((runs.chosen == choice) & unfinished).sum(axis=0).mean() for choice in RUNNING])
    hours = (steps * problem.step / 3600).round(1)
    rows = {"State": list(RUNNING.values()), "Hours": hours, "Cost": steps * problem.step_costs}
    return Sheet("Where the time and money go", pd.DataFrame(rows), {"Cost": "money"})


def _replay_sheet(run: RunProgress) -> Sheet:
    """One row for each stretch of steps with the same choice."""
    starts = np.flatnonzero(np.diff(run.choices, prepend=-1))
    ends = np.append(starts[1:], len(run.choices))
    rows = {
        "From hour": run.hours[starts],
        "To hour": run.hours[ends],
        "Choice": np.array(CHOICES)[run.choices[starts]],
        "Work done (hours)": run.work_done[ends],
    }
    return Sheet("The replay", pd.DataFrame(rows))
