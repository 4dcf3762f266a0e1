"""Chooses between packing by waves and by the measured joint load, on fitted days that neither has seen."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.errors import InputError
from engine.core.result import Result, UncheckedResult, conclude
from engine.packing.joint import JointLoad, spread
from engine.packing.methods import solve
from engine.packing.placement import Placement
from engine.packing.plan import Plan
from engine.packing.problem import Problem
from engine.packing.traces import FEWEST_DAYS, Fit, fit_waves, normal_safety

Basis = Literal["waves", "joint", "peak"]
MOST_TASKS = 3000  # the joint search moves one task at a time
RISK_SHARE = 0.5  # of the risk that a trial may use, since the fewest nodes that pass were partly lucky


@dataclass(frozen=True)
class Trial:
    """A packing made on the earlier fitted days, and its share of overloaded readings on the later ones.

    The joint load is tried with a margin for a busier day, so its rate errs high.
    """

    basis: Basis
    nodes: int
    overload_rate: float


@dataclass(frozen=True, eq=False)
class TracePacking:
    """A plan made from traces, what it rests on, and the trials that chose that.

    There are no trials with under three fitted days, or with more than MOST_TASKS tasks.
    """

    result: Result[Plan]
    basis: Basis
    trials: tuple[Trial, ...] = ()


@dataclass(frozen=True, eq=False)
class MeasuredPlan(Plan):
    """A packing judged on measured load, by job and reading, in place of the waves."""

    load: Floats
    by_peak: bool = False  # whether every task has room for its own peak at all times

    @cached_property
    def fullness(self) -> Floats:
        """By configuration, the highest share of a node in use on the fitted days. A rare spike may take it past 1."""
        joint, counts = JointLoad.of(self.problem, self.load), self.placement.counts
        return np.maximum((counts @ joint.load).max(axis=1, initial=0), counts @ joint.memory)

    def check(self) -> None:
        """Check the node's rules only. Measured CPU load may pass the capacity, as often as the risk allows."""
        self.check_rules()


def pack_traces(
    problem: Problem, fit: Fit, risk: float, by_peak: Placement | None, budget: Budget, seed: int
) -> TracePacking:
    """The packing with the fewest nodes among those whose trial kept to `risk`. Days after the fit are never used.

    `by_peak` gives every task its own peak. It is the answer where nothing else saves a node, as it is the safest.
    """
    early = fit.days - max(1, 2 * fit.days // 5)
    if early < FEWEST_DAYS or not 0 < problem.tasks.sum() <= MOST_TASKS:
        return TracePacking(solve(problem, time_limit=budget.part(0.95).seconds, seed=seed), "waves")

    seen = fit.traces.day < fit.days
    load = measured_load(problem, fit)[:, seen]
    later = fit.traces.day[seen] >= early
    joint, rng = JointLoad.of(problem, load), np.random.default_rng(seed)
    budget.report("Packing by daily waves")
    waves = solve(problem, time_limit=budget.part(0.3).seconds, seed=seed)
    wave_trial = _wave_trial(joint, fit, early, later, budget.part(0.2), seed)
    budget.report("Packing by the measured load")
    most = by_peak.nodes if by_peak else 2 * waves.plan.placement.nodes
    stressed = replace(joint, load=joint.load * _busier_day(joint, fit.traces.day[seen], risk))
    joint_trial = _joint_trial(stressed, later, most, RISK_SHARE * risk, budget.part(0.7), rng)
    trials = tuple(trial for trial in (wave_trial, joint_trial) if trial)

    def measured(placement: Placement, basis: Basis) -> TracePacking:
        plan = MeasuredPlan(problem, placement, load, by_peak=basis == "peak")
        return TracePacking(conclude("auto", UncheckedResult(plan), budget), basis, trials)

    # On a tie, the earlier one wins: the waves have a proof, and packing by peak has the least risk.
    options = []
    if wave_trial and wave_trial.overload_rate <= risk and not _is_worse(wave_trial, joint_trial):
        options.append(TracePacking(waves, "waves", trials))
    if joint_trial and (counts := spread(joint, joint_trial.nodes, budget.part(0.8), rng)) is not None:
        options.append(measured(Placement.of(counts), "joint"))
    best = min(options, key=lambda option: option.result.objective, default=None)
    if by_peak and (best is None or by_peak.nodes <= best.result.plan.placement.nodes):
        if problem.sizes.fits(by_peak.counts).all() and by_peak.nodes == waves.plan.placement.nodes:
            return TracePacking(replace(waves, plan=Plan(problem, by_peak)), "waves", trials)
        return measured(by_peak, "peak")
    return best or TracePacking(waves, "waves", trials)


def measured_load(problem: Problem, fit: Fit) -> Floats:
    """One task's load by job and reading. Its wave stands in for a missing reading, or for a job with no trace."""
    angle = fit.traces.hours * np.pi / 12
    load = np.array([job.mean + job.amplitude * np.cos(angle - job.peak_hour * np.pi / 12) for job in problem.jobs])
    traced = dict(zip(fit.traces.names, fit.traces.load, strict=True))
    for row, job in zip(load, problem.jobs, strict=True):
        if job.name in traced:
            np.copyto(row, traced[job.name], where=np.isfinite(traced[job.name]))
    return load


def _busier_day(joint: JointLoad, day: Ints, risk: float) -> float:
    """How much busier than the busiest seen a day may be, judged by how the fleet's daily peaks have varied.

    Without this margin, a few large nodes get filled to the brim of one week's load.
    """
    total = joint.problem.tasks @ joint.load
    peaks = np.array([total[day == each].max() for each in np.unique(day)])
    rare_peak = peaks.mean() + normal_safety(risk) * peaks.std(ddof=1)
    return max(1.0, float(rare_peak / max(peaks.max(), 1e-300)))


def _is_worse(trial: Trial, other: Trial | None) -> bool:
    return other is not None and other.nodes <= trial.nodes and other.overload_rate < trial.overload_rate


def _wave_trial(joint: JointLoad, fit: Fit, early: int, later: np.ndarray, budget: Budget, seed: int) -> Trial | None:
    """Pack by waves fitted to the `early` days, and try that on the later ones. None if those waves fit no node."""
    problem = joint.problem
    try:
        refitted = {job.name: job for job in fit_waves(fit.traces, early).jobs}
        jobs = []
        for job in problem.jobs:
            wave = refitted.get(job.name, job)
            jobs.append(
                replace(job, mean=wave.mean, amplitude=wave.amplitude, peak_hour=wave.peak_hour, noise=wave.noise)
            )
        placement = solve(replace(problem, jobs=jobs), time_limit=budget.seconds, seed=seed).plan.placement
    except InputError:
        return None
    counts = np.repeat(placement.counts.toarray(), placement.copies, axis=0)
    return Trial("waves", placement.nodes, replace(joint, load=joint.load[:, later]).overload_rate(counts))


def _joint_trial(
    joint: JointLoad, later: np.ndarray, most: int, allowed: float, budget: Budget, rng: np.random.Generator
) -> Trial | None:
    """The fewest nodes, up to `most`, whose packing keeps to the allowed rate on earlier and later days."""
    earlier_load, later_load = (replace(joint, load=joint.load[:, days]) for days in (~later, later))
    tasks: Ints = joint.problem.tasks
    volume = max(float(np.quantile(tasks @ joint.load, 1 - allowed)), float(tasks @ joint.memory))
    fewest = max(1, math.ceil(volume - 1e-9))
    sizes, rates = range(fewest, most + 1), {}

    def passes(nodes: int) -> bool:
        counts = spread(earlier_load, nodes, budget.part(1 / (1 + math.log2(len(sizes)))), rng)
        if counts is None:
            return False
        rates[nodes] = later_load.overload_rate(counts)
        return max(rates[nodes], earlier_load.overload_rate(counts)) <= allowed

    place = bisect_left(sizes, True, key=passes)
    return Trial("joint", sizes[place], rates[sizes[place]]) if place < len(sizes) else None
