"""Our own method: the best heuristic, then quick column generation, dives, and a proof of the bound."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from engine.core.arrays import Ints
from engine.core.budget import Budget
from engine.core.result import is_proven
from engine.packing.bounds import fractional_bound, round_up, volume, volume_bound
from engine.packing.column_generation import BoundedPlacement, PricingRound
from engine.packing.diving import dive, generate
from engine.packing.exact_pricing import price_exactly
from engine.packing.heuristics import best_fit, best_heuristic, min_max, spreads_onto
from engine.packing.master import Master
from engine.packing.placement import Placement
from engine.packing.quick_pricing import improve
from engine.packing.sizes import Sizes

LARGEST_GROUP = 180  # jobs; more than this are packed in groups
GROUP = 110  # jobs in each of those groups, at most
LARGEST_MASTER = 1500  # jobs in one master problem
FEW_TASKS = 300  # up to this many, the integer master is tried between dives
MOST_DIVES = 200


def solve_auto(sizes: Sizes, tasks: Ints, budget: Budget, seed: int) -> BoundedPlacement:
    rng = np.random.default_rng(seed)
    if len(tasks) > LARGEST_GROUP:
        return _many_jobs(sizes, tasks, budget, rng)
    return _PackingSearch(sizes, tasks, best_heuristic(sizes, tasks, budget.part(0.6)), budget, rng).run(prove=True)


def _fewest(*placements: Placement) -> Placement:
    return min(placements, key=lambda placement: placement.nodes)


def _many_jobs(sizes: Sizes, tasks: Ints, budget: Budget, rng: np.random.Generator) -> BoundedPlacement:
    """Pack the jobs in groups, and then, if tasks are large, search on with one master over all jobs.

    Large tasks need partners from other groups, and a better bound than their volume.
    """
    bound = volume_bound(sizes, tasks)
    large = len(tasks) <= LARGEST_MASTER and tasks.sum() < 5 * volume(sizes, tasks)
    best = best_fit(sizes, tasks)
    if sizes.has_caps:
        # Capped tasks must spread over many nodes, which a group alone cannot fill.
        best = _fewest(best, min_max(sizes, tasks, budget.part(0.7)) or best)
        if best.nodes <= bound:
            return BoundedPlacement(best, bound, [])
    best = _fewest(best, _in_groups(sizes, tasks, budget.part(0.2 if large else 0.8), rng))
    if best.nodes > bound and spreads_onto(sizes, tasks, best.nodes - 1, budget):
        best = _fewest(best, best_heuristic(sizes, tasks, budget.part(0.8)))
    if large:
        return _PackingSearch(sizes, tasks, best, budget, rng).run(prove=True)
    return BoundedPlacement(best, bound, [])


class _PackingSearch:
    """The best placement and bound so far, and the master problem from which better ones come."""

    def __init__(self, sizes: Sizes, tasks: Ints, start: Placement, budget: Budget, rng: np.random.Generator) -> None:
        self.best, self.budget, self.rng = start, budget, rng
        self.bound = volume_bound(sizes, tasks)
        commonest = np.argsort(-start.copies)[: 3 * len(tasks) + 500]
        self.master = Master(sizes, tasks, start.counts[commonest].toarray())
        self.history: list[PricingRound] = []

    @property
    def proven(self) -> bool:
        return is_proven(self.best.nodes, self.bound)

    def run(self, prove: bool) -> BoundedPlacement:
        master, budget = self.master, self.budget
        if self.proven:
            return BoundedPlacement(self.best, self.bound, [])
        floor = fractional_bound(master.sizes, master.tasks)
        target = floor + max(0.2 * (self.bound - floor), 1e-6)
        tolerance = max(2e-5 * floor, 0.002)
        generate(master, self.rng, budget.part(0.4 if prove else 0.6), target, tolerance, self._watch)
        self._dive(0.0, 0.5 if prove else 0.97)
        if prove:
            self._prove(budget.part(0.75))
            for attempt in range(MOST_DIVES):
                matches_relaxation = self.best.nodes <= round_up(master.value - 1e-3)
                if self.proven or matches_relaxation or budget.remaining < 0.04 * budget.seconds:
                    break
                if attempt % 8 == 1 and master.tasks.sum() <= FEW_TASKS:
                    self._combine(budget.part(0.3))
                else:
                    self._dive(self.rng.uniform(0.1, 0.6), 0.9)
        return BoundedPlacement(self.best, self.bound, self.history)

    def _watch(self, value: float) -> None:
        self.history.append(PricingRound(self.budget.elapsed, value))
        if len(self.history) % 40 == 0:
            self.budget.report("Pairing peaks", self.best.nodes, self.bound)

    def _dive(self, daring: float, share: float) -> None:
        master, budget = self.master, self.budget.part(share)
        if len(master.tasks) <= LARGEST_GROUP:
            self.best = dive(master, self.rng, budget, self.best.nodes, daring) or self.best
        else:
            whole = master.rounded_up(np.floor(master.nodes + 1e-6))
            rest = _in_groups(master.sizes, master.tasks - whole.placed, budget.part(0.4), self.rng)
            self.best = _fewest(self.best, Placement.joined([whole, rest]))
        self.budget.report("Rounding to whole nodes", self.best.nodes, self.bound)

    def _combine(self, budget: Budget) -> None:
        """Collect many nearly full configurations, and let the integer master pick among them. It suits few tasks."""
        master = self.master
        spare = self.best.nodes - 1 - master.value
        for _ in range(30):
            starts = self.rng.choice(master.columns, 200)
            found = improve(master.sizes, master.tasks, master.duals, starts, 6, int(self.rng.integers(2**32)))
            master.add(found[found @ master.duals > 1 - max(spare, 0) / 4 - 1e-6])
            if len(master.columns) > 2000:
                break
        master.solve()
        self.best = _fewest(self.best, master.solve_whole(budget, int(self.rng.integers(2**31))) or self.best)

    def _prove(self, budget: Budget) -> None:
        """Raise the proven bound towards the relaxation's value, in steps, since a lower one is quicker to prove.

        This is Farley's bound: if no node is worth more than v at some prices, all tasks' worth / v nodes are needed.
        """
        master, share = self.master, 0.5
        while not self.proven and not budget.expired:
            reach = min(round_up(master.value - 1e-3), self.best.nodes)
            if reach <= self.bound:
                return
            self.budget.report("Proving the bound", self.best.nodes, self.bound)
            goal = self.bound + int(np.ceil(share * (reach - self.bound)))
            worth = float(master.duals @ master.tasks)
            floor = max(worth / (goal - 1 + 1e-4), 1 + 1e-7)
            priced = price_exactly(master.sizes, master.tasks, master.duals, floor, budget, gap=0.002)
            proved = round_up(worth / max(priced.ceiling, 1e-9))
            if len(priced.found):
                master.add(priced.found)
                master.add(improve(master.sizes, master.tasks, master.duals, priced.found, 20, 0))
                generate(master, self.rng, budget.part(0.3), 0, 1e-5 * master.value, self._watch)
            elif proved <= self.bound:
                return
            self.bound = max(self.bound, proved)


def _in_groups(sizes: Sizes, tasks: Ints, budget: Budget, rng: np.random.Generator) -> Placement:
    """Pack groups of jobs apart, and then their emptiest nodes together. One master with all their rows is slow."""
    present = np.flatnonzero(tasks)
    if not len(present):
        return Placement.of(tasks[None])
    groups = [present[group] for group in _balanced_groups(sizes.only(present), tasks[present])]
    parts, spare = [], np.zeros_like(tasks)
    for done, jobs in enumerate(groups):
        budget.report(f"Packing group {done + 1} of {len(groups)}")
        own = sizes.only(jobs)
        placement = best_fit(own, tasks[jobs])
        if (share := budget.part(0.93 / (len(groups) - done + 0.3))).seconds > 0.02:
            placement = _PackingSearch(own, tasks[jobs], placement, share, rng).run(prove=False).placement
        emptiest = np.arange(len(placement.copies)) == own.fullness(placement.counts).argmin()
        spare[jobs] = emptiest @ placement.counts
        parts.append(Placement(placement.counts, placement.copies - emptiest).widened(jobs, len(tasks)))
    jobs = np.flatnonzero(spare)
    rest = Placement.of(np.array([spare * np.isin(np.arange(len(tasks)), group) for group in groups])[:, jobs])
    rest = min(rest, best_fit(sizes.only(jobs), spare[jobs]), key=lambda placement: placement.nodes)
    return Placement.joined([*parts, rest.widened(jobs, len(tasks))])


def _balanced_groups(sizes: Sizes, tasks: Ints) -> list[Ints]:
    """Split the jobs so that each group has jobs of every size, and an even share of the total swing and memory."""
    count = math.ceil(len(tasks) / GROUP)
    loads = sizes.linear.T * tasks[:, None]
    totals, member = np.zeros((count, 4)), np.zeros(len(tasks), np.int64)
    order = np.argsort(-np.maximum(sizes.peak, sizes.memory), kind="stable")
    for jobs in (order[first : first + count] for first in range(0, len(order), count)):
        places, groups = linear_sum_assignment(loads[jobs] @ (totals - totals.mean(axis=0)).T)
        member[jobs[places]] = groups
        totals[groups] += loads[jobs[places]]
    return [np.flatnonzero(member == group) for group in range(count)]
