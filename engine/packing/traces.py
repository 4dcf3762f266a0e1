"""Measured load, the waves fitted to it, and a packing replayed on days that the fit did not see."""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError
from engine.core.text import number, plural
from engine.packing.jobs import Job
from engine.packing.placement import Placement

FEWEST_DAYS = 2
TRIAL_NODES = 400
PEAK_HOURS = 1.0


@dataclass(frozen=True, eq=False)
class Traces:
    """Measured use of CPU and memory.

    Attributes:
        names: The jobs' names.
        tasks: By job, its number of tasks.
        hours: The evenly spaced times of the readings, counted from the midnight before the first.
        load: One task's load by job and reading, with NaN for no reading.
        memory: The same for memory, if it was measured.
        unit: That of the load, if the file says: "cores", "MHz" or "percent".
    """

    names: tuple[str, ...]
    tasks: Ints
    hours: Floats
    load: Floats
    memory: Floats | None = None
    unit: str = ""

    @property
    def day(self) -> Ints:
        """Each reading's day, from 0, in 24-hour steps from the first reading."""
        return ((self.hours - self.hours[0] + 1e-6) // 24).astype(np.int64)

    @property
    def days(self) -> float:
        return float((self.hours[-1] - self.hours[0]) * len(self.hours) / max(len(self.hours) - 1, 1) / 24)


@dataclass(frozen=True, eq=False)
class Fit:
    """Daily waves fitted to the first days of some traces.

    Attributes:
        traces: All the readings.
        days: How many days were fitted.
        jobs: Each job with its wave.
        explained: By job, the share of its load's variance that the wave explains.
        errors: By job and fitted reading, the miss of a wave that was fitted to the other days.
    """

    traces: Traces
    days: int
    jobs: tuple[Job, ...]
    explained: Floats
    errors: Floats

    @property
    def seen(self) -> Floats:
        return self.traces.load[:, self.traces.day < self.days]

    @property
    def unseen(self) -> Floats:
        return self.traces.load[:, self.traces.day >= self.days]


def fit_waves(traces: Traces, days: int | None = None, replicas: int = 1) -> Fit:
    """Fit a daily wave to each job, on the first `days`: by default five sevenths, leaving the rest for the replay.

    `replicas` multiplies every job's tasks.
    """
    whole_days = int(traces.days + 0.05)
    days = days or max(FEWEST_DAYS, round(whole_days * 5 / 7))
    if not FEWEST_DAYS <= days <= whole_days:
        span = f"{number(round(traces.days, 1))} days"
        if traces.days < 1:
            span = plural(round(24 * traces.days, 1), "hour")
        fault = f"The traces cover {span}, and the fit asks for {days} days."
        raise InputError(fault, f"Give at least {FEWEST_DAYS} days, and fit no more days than there are.")
    seen = traces.day < days
    load, day = traces.load[:, seen], traces.day[seen]
    angle = traces.hours[seen] * np.pi / 12
    basis = np.array([np.ones(len(angle)), np.cos(angle), np.sin(angle)])
    known = np.isfinite(load)
    _require_coverage(traces, known, day, traces.hours[seen])
    # The least-squares sums are kept by day, so that each day can be left out in turn.
    products = (basis[:, None] * basis).reshape(9, -1)
    grams = np.array([known[:, day == d] @ products[:, day == d].T for d in range(days)]).reshape(days, -1, 3, 3)
    moments = np.array([np.nan_to_num(load[:, day == d]) @ basis[:, day == d].T for d in range(days)])
    waves, errors = _waves(grams.sum(axis=0), moments.sum(axis=0)), np.empty_like(load)
    for d in range(days):
        others = _waves(grams.sum(axis=0) - grams[d], moments.sum(axis=0) - moments[d])
        errors[:, day == d] = load[:, day == d] - others @ basis[:, day == d]
    spread = np.nanvar(load, axis=1)
    residual = np.nanmean((load - waves @ basis) ** 2, axis=1)
    explained = np.where(spread > 1e-18, 1 - residual / np.maximum(spread, 1e-18), 1)
    memory = np.zeros(len(load)) if traces.memory is None else np.nan_to_num(traces.memory[:, seen]).max(axis=1)
    jobs = tuple(
        Job(
            name,
            int(tasks) * replicas,
            mean,
            min(float(np.hypot(x, y)), mean),
            float(np.arctan2(y, x) * 12 / np.pi % 24),
            float(held),
            float(noise),
        )
        for name, tasks, (mean, x, y), held, noise in zip(
            traces.names, traces.tasks, waves.tolist(), memory, np.sqrt(np.nanmean(errors**2, axis=1)), strict=True
        )
    )
    return Fit(traces, days, jobs, explained, np.nan_to_num(errors))


def _require_coverage(traces: Traces, known: np.ndarray, day: Ints, hours: Floats) -> None:
    """Refuse a job that lacks readings in some quarter of the day on two days, since no wave can be fitted to it."""
    quarter = (hours % 24 // 6).astype(int)
    days_seen = np.zeros((4, len(known)), np.int64)  # by quarter and job
    for q in range(4):
        for d in np.unique(day):
            has_reading = known[:, (day == d) & (quarter == q)].any(axis=1)
            days_seen[q, has_reading] += 1
    thin = np.flatnonzero(np.min(days_seen, axis=0) < FEWEST_DAYS).tolist()
    if thin:
        fault = f"'{traces.names[thin[0]]}' lacks readings round the clock on {FEWEST_DAYS} of the fitted days."
        raise InputError(fault, "Give a reading at least every 6 hours, fit more days, or leave that job out.")


def _waves(grams: Floats, moments: Floats) -> Floats:
    """Least squares by job: mean, cosine and sine. A spiky load's amplitude is cut to its mean."""
    waves = np.linalg.solve(grams + 1e-12 * np.eye(3), moments[..., None])[..., 0]
    waves[:, 0] = np.maximum(waves[:, 0], 0)
    waves[:, 1:] *= np.minimum(1, waves[:, 0] / np.maximum(np.hypot(waves[:, 1], waves[:, 2]), 1e-300))[:, None]
    return np.asarray(waves, float)


def jobs_within(fit: Fit, safety: float, usable: float) -> tuple[Job, ...]:
    """The fitted jobs. One whose measured peak fits a node, and whose margin does not, gets that node to itself."""
    jobs = []
    for job, peak in zip(fit.jobs, np.nanmax(fit.seen, axis=1), strict=True):
        if peak <= usable < job.mean + job.amplitude + safety * job.noise:
            amplitude = max(0.0, min(job.amplitude, usable - job.mean))
            room = max(0.0, usable - job.mean - amplitude)
            job = replace(job, amplitude=amplitude, noise=room / safety if safety else job.noise)
        jobs.append(job)
    return tuple(jobs)


def normal_safety(risk: float) -> float:
    """The standard deviations that a normal error exceeds in a share `risk` of readings, and at least 0."""
    return max(0.0, NormalDist().inv_cdf(1 - risk))


def measured_safety(fit: Fit, risk: float, capacity: float, seed: int) -> float:
    """The standard deviations that random node-sized groups of jobs exceeded in a share `risk` of readings.

    Real misses have heavy tails and move together, so this is often above the normal figure, and is never set below it.
    """
    rng, tasks = np.random.default_rng(seed), np.array([job.tasks for job in fit.jobs])
    mean, noise = np.array([(job.mean, job.noise) for job in fit.jobs]).T
    size = int(np.clip(0.8 * capacity * tasks.sum() / max(mean @ tasks, 1e-12), 1, max(tasks.sum(), 1)))
    groups = rng.multivariate_hypergeometric(tasks, min(size, tasks.sum()), TRIAL_NODES)
    misses = groups @ fit.errors[:, :: max(1, fit.errors.shape[1] // 5000)]
    scores = misses / np.maximum(np.sqrt(groups**2 @ noise**2), 1e-12)[:, None]
    return max(normal_safety(risk), float(np.quantile(scores, 1 - risk)))


@dataclass(frozen=True, eq=False)
class Replay:
    """A packing's overloads on unseen days. A missing reading counts as the fitted wave.

    `peak_overload_rate` is what the risk aims at: it counts readings within PEAK_HOURS of each node's fitted peak.
    `overload_rate` counts the whole day. `fullest` is the highest load of any node at each reading.
    """

    nodes: int
    overload_rate: float
    nodes_overloaded: int
    fullest: Floats
    peak_overload_rate: float


def replay(fit: Fit, placement: Placement, capacity: float) -> Replay:
    """Run a placement on the days that the fit did not see, on nodes of this capacity."""
    hours = fit.traces.hours[fit.traces.day >= fit.days]
    waves = np.array([job.mean + job.amplitude * np.cos((hours - job.peak_hour) * np.pi / 12) for job in fit.jobs])
    load = np.where(np.isnan(fit.unseen), waves, fit.unseen)
    over, over_at_peak = np.zeros((2, len(placement.copies)))
    fullest = np.zeros(len(hours))
    block = max(1, 2_000_000 // len(hours))  # configurations at a time, to limit memory
    swings = np.array([job.amplitude * np.exp(1j * job.peak_hour * np.pi / 12) for job in fit.jobs])
    peak_hours = np.angle(placement.counts @ swings) * 12 / np.pi
    for first in range(0, len(over), block):
        by_node = placement.counts[first : first + block] @ load
        overloaded = by_node > capacity * (1 + 1e-9)
        over[first : first + block] = overloaded.mean(axis=1)
        at_peak = _near(hours, peak_hours[first : first + block])
        over_at_peak[first : first + block] = (overloaded & at_peak).sum(axis=1) / at_peak.sum(axis=1)
        fullest = np.maximum(fullest, by_node.max(axis=0))
    return Replay(
        placement.nodes,
        float(over @ placement.copies / max(placement.nodes, 1)),
        int(placement.copies[over > 0].sum()),
        fullest,
        float(over_at_peak @ placement.copies / max(placement.nodes, 1)),
    )


def _near(hours: Floats, peak_hours: Floats) -> Flags:
    """By node, the readings within PEAK_HOURS of its peak, or else the nearest ones."""
    distance = abs((hours - peak_hours[:, None] + 12) % 24 - 12)
    return np.asarray(distance <= np.maximum(PEAK_HOURS, distance.min(axis=1, keepdims=True)) + 1e-6)
