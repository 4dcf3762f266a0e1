"""Reduces a policy and its runs to what the report and charts need."""

from __future__ import annotations

import math

import numpy as np

from engine.core.arrays import Ints
from engine.deadline import Availability, Policy, Runs, replay
from engine.deadline.moment import Moment
from engine.deadline.problem import IDLE, ON_DEMAND
from engine.questions.deadline.analysis import OUT_OF_REACH, DeadlineAnalysis, PolicyMap, RunProgress

MAP_TIMES, MAP_LEVELS = 180, 180
CIRCUMSTANCES = {
    "Waiting, with no spot": (IDLE, False),
    "Waiting, and spot can be had": (IDLE, True),
    "On demand, with no spot": (ON_DEMAND, False),
    "On demand, and spot can be had": (ON_DEMAND, True),
}


def analyse(policy: Policy, simulated: Runs, replayed: Runs | None, assumed: bool) -> DeadlineAnalysis:
    problem, costs = policy.problem, simulated.costs
    no_spot = Availability(np.zeros(problem.steps, bool), problem.model.step_minutes)
    no_spot_run = _progress(replay(policy, no_spot), 0)
    first_on_demand = np.argmax(no_spot_run.choices == ON_DEMAND)
    median_run = int(np.argsort(costs)[len(costs) // 2])
    return DeadlineAnalysis(
        job=problem.job,
        assumed=assumed,
        on_demand_cost=problem.on_demand_cost,
        most_cost=policy.most_cost,
        latest_start_hours=problem.latest_start_hours,
        choice_with_spot=_first_choice(policy, available=True),
        choice_without_spot=_first_choice(policy, available=False),
        no_spot_switch_hours=float(no_spot_run.hours[first_on_demand]),
        typical_run=_progress(simulated, median_run),
        no_spot_run=no_spot_run,
        replay_run=_progress(replayed, 0) if replayed else None,
        maps=tuple(_map(policy, title, *circumstance) for title, circumstance in CIRCUMSTANCES.items()),
        costs=costs,
    )


def _first_choice(policy: Policy, available: bool) -> str:
    model, spell_steps = policy.problem.model, 0.0
    if model.before is not None:
        was_available, age = model.before
        if was_available == available:  # the history's last spell goes on
            spell_steps = age + 1.5  # the half keeps rounding from losing a step
    return policy.decide(0, policy.problem.job.work_hours, available, spell_minutes=spell_steps * model.step_minutes)


def _progress(runs: Runs, run: int) -> RunProgress:
    problem = runs.problem
    steps = np.flatnonzero(runs.left[:, run] > 0)
    left, choices = runs.left[steps, run], runs.chosen[steps, run]
    last_start = np.flatnonzero(np.diff(choices, prepend=IDLE))[-1]
    finish = last_start * problem.step + problem.restart + left[last_start]
    return RunProgress(
        hours=np.append(steps * problem.step, finish) / 3600,
        work_done=(problem.work - np.append(left, 0)) / 3600,
        choices=choices.astype(np.int8),
        available=problem.model.has_spot[runs.states[steps, run]],
        cost=float(runs.costs[run]),
    )


def _map(policy: Policy, title: str, running: int, available: bool) -> PolicyMap:
    problem = policy.problem
    steps = np.arange(0, problem.steps, math.ceil(problem.steps / MAP_TIMES))
    left = np.unique(np.linspace(0, problem.work, MAP_LEVELS + 1)[1:].round().clip(1).astype(np.int64))
    state = problem.model.state(available, int(problem.model.bands[-1]))
    least_spare = 0 if running == ON_DEMAND else problem.restart

    def choices_at(step: int) -> Ints:
        moment = Moment(step, left, np.full_like(left, running), np.zeros_like(left), np.full_like(left, state))
        spare = moment.spare(problem)
        reachable = (spare >= least_spare) & (spare <= problem.slack)
        return np.where(reachable, policy.choose(moment), OUT_OF_REACH)

    choices = np.column_stack([choices_at(step) for step in steps.tolist()]).astype(np.int8)
    return PolicyMap(title, steps * problem.step / 3600, left / 3600, choices)
