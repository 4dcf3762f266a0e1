"""The best plan and bound that `auto` knows, and the steps that improve them."""

from __future__ import annotations

import threading
from functools import cached_property

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.budget import Budget
from engine.core.errors import NoPlanError, out_of_time
from engine.core.result import is_proven
from engine.selection.annealing import Annealer
from engine.selection.branching import branch_shared, branch_whole
from engine.selection.capacity_path import CapacityPath
from engine.selection.contracts import CapacityGrid, Contracts
from engine.selection.enumeration import Enumerator
from engine.selection.plan import Plan, plan_from
from engine.selection.problem import Problem
from engine.selection.pruning import undominated, useful_starts
from engine.selection.relaxation import relax

MOST_CANDIDATES = 2500
MOVES, FIRST_MOVES = 25_000, 1000
LEAST_RELAXING = 0.15  # seconds; without the relaxation there is no useful plan or bound
SECONDS_A_CANDIDATE = 5e-4  # with less, HiGHS overruns its limit before it has solved the root
ALL_NODES = 2**31 - 1


class PurchaseSearch:
    """Each step takes a share of the time left. Steps may run in two threads at once."""

    def __init__(self, problem: Problem, budget: Budget, seed: int) -> None:
        self.problem, self.budget, self.seed = problem, budget, seed
        self.branching_seconds = 0.0
        self._move_seconds = self._costing_seconds = 0.0
        self._lock = threading.Lock()
        self._path: CapacityPath | None = None
        self.random = np.random.default_rng(seed)
        self.market = undominated(problem.market)
        self.starts = useful_starts(self.market)
        budget.report("Bounding the cost")
        self.relaxation = relax(self.market, Budget(max(0.6 * budget.remaining, LEAST_RELAXING)))
        self.prices = self.relaxation.prices
        self.bound = self.prices.bound
        # An offer's last useful start month stands in for all later ones, so it takes the least of their penalties.
        self.last_start = np.arange(len(self.market)), np.maximum(self.starts.sum(axis=1) - 1, 0)
        late = np.where(self.market.committed[:, None] & ~self.starts, self.prices.penalty, np.inf).min(axis=1)
        self.penalty = self.prices.penalty.copy()
        self.penalty[self.last_start] = np.minimum(self.penalty[self.last_start], late)
        self.plan = self._first_plan()

    def _first_plan(self) -> Plan:
        """Round the relaxation. If that breaks the cash cap, round down, and at last ask HiGHS for any plan."""
        market, relaxed = self.market, self.relaxation.purchases
        for purchases in (market.purchases_for(np.floor(market.held(relaxed) + 0.5)), np.floor(relaxed + 1e-9)):
            plan = plan_from(self.problem, market, purchases)
            if self.problem.market.affordable(plan.bought):
                return plan
        nothing = np.zeros(relaxed.shape, np.int64)
        found = branch_shared(market, self.starts, nothing, relaxed, self.budget.part(0.6), self.seed, ALL_NODES)
        if found.purchases is not None:
            return plan_from(self.problem, market, found.purchases)
        if found.bound < np.inf:
            raise out_of_time("auto")
        raise NoPlanError(
            "No plan exists: on-demand offers cannot meet the demand, and the reservations that could need more "
            "upfront cash than the cap. Raise the cap, or allow more offers."
        )

    @property
    def proven(self) -> bool:
        return is_proven(self.plan.objective, self.bound)

    def consider(self, plan: Plan) -> None:
        with self._lock:
            if plan.objective < self.plan.objective * (1 - 1e-12) and self.problem.market.affordable(plan.bought):
                self.plan = plan

    def candidates(self, among: Flags) -> tuple[Flags, float]:
        """The purchases in `among` that a cheaper plan could use, and a bound on every plan that uses another."""
        penalty = np.where(among, self.penalty, np.inf)
        cutoff = self.plan.objective - self.prices.bound
        if (penalty <= cutoff).sum() > MOST_CANDIDATES:
            chosen = np.zeros(among.shape, bool)
            chosen.flat[np.argsort(penalty, axis=None, kind="stable")[:MOST_CANDIDATES]] = True
        else:
            chosen = penalty <= cutoff
        return chosen, self.prices.bound + penalty[~chosen].min(initial=np.inf)

    def purchases(self, plan: Plan) -> Ints:
        """A plan's purchases, with late ones moved to the equivalent month that the search uses."""
        bought = plan.bought[self.market.index] * self.market.committed[:, None]
        moved = bought * self.starts
        moved[self.last_start] += (bought * ~self.starts).sum(axis=1)
        return moved

    def anneal(self, patience: int, share: float) -> None:
        """Anneal until `patience` runs in a row find no cheaper plan, in at most this share of the time left."""
        budget, failures = self._part(share), 0
        while failures < patience and budget.remaining > self._costing_seconds and self.starts.any():
            self.budget.report("Searching purchases", self.plan.objective, self.bound)
            before = self.plan
            gap, current = before.objective - self.prices.bound, self.purchases(before)
            allowed = self.candidates(self.starts)[0] | (current > 0)
            if not allowed.any():
                return
            annealer = Annealer(self.market, self.prices, allowed, gap)
            lowest, cheapest = before.objective, None
            # Costing a plan exactly is slow, so it waits until a run brings nothing more.
            while failures < patience and budget.remaining > self._costing_seconds:
                cost, current = self._anneal_once(annealer, current, self._heat(lowest), budget)
                if cost < lowest * (1 - 1e-7):
                    lowest, cheapest = cost, current
                    if is_proven(lowest, self.bound):
                        break
                    continue
                failures += 1
                if cheapest is not None:
                    break
            self._take(-np.inf, cheapest)
            if self.plan is not before:
                failures = 1  # the run that ended the streak
            elif cheapest is not None:
                failures += 1

    def _heat(self, cost: float) -> float:
        """A random share of what a plan of this cost might still save. A tight bound must not freeze the search."""
        room = max(cost - self.bound, (cost - self.prices.bound) / 4)
        return room * 0.3 * 0.25 ** self.random.random()

    def _anneal_once(self, annealer: Annealer, start: Ints, heat: float, budget: Budget) -> tuple[float, Ints]:
        """A run cannot be cut short, so a short first one tells how many moves the time allows."""
        if not self._move_seconds:
            began = budget.elapsed
            _, start = annealer.run(start, FIRST_MOVES, heat, self.seed)
            self._move_seconds = (budget.elapsed - began) / FIRST_MOVES
        seconds = budget.remaining - self._costing_seconds
        moves = int(np.clip(seconds / self._move_seconds, 1, MOVES))
        began = budget.elapsed
        found = annealer.run(start, moves, heat, int(self.random.integers(2**32)))
        if moves >= FIRST_MOVES:
            self._move_seconds = (budget.elapsed - began) / moves
        return found

    def branch(self, nodes: int, share: float) -> None:
        """Run branch and bound on the candidates, for at most this many nodes and this share of the time left."""
        # With less time than the last attempt took, HiGHS would get no further, and it overruns short limits.
        if self.proven or self.budget.remaining < max(0.02, 1.5 * self.branching_seconds):
            return
        self.budget.report("Proving the gap", self.plan.objective, self.bound)
        market, known, budget = self.market, self.plan, self._part(share)
        start = self.purchases(known)
        free = ~market.committed[:, None]
        if market.demand.whole_machines:
            running = known.running[market.index]
            chosen, beyond = self.candidates(self.starts | free)
            allowed = (chosen & ~free) | (start > 0)
            if budget.seconds < SECONDS_A_CANDIDATE * allowed.sum():
                return
            runnable = free & (chosen | (running > 0))
            found = branch_whole(market, allowed, runnable, (start, running), budget, self.seed, nodes)
        else:
            chosen, beyond = self.candidates(self.starts)
            found = branch_shared(
                market, chosen | (start > 0), start, self.relaxation.purchases, budget, self.seed, nodes
            )
        self.branching_seconds = budget.elapsed
        bound = min(found.bound, beyond) if np.isfinite(found.bound) else -np.inf
        self._take(bound, found.purchases, found.running)

    def walk_capacity(self, rounds: int, share: float) -> None:
        """Raise the bound by the path of capacity held, where no reservation that matters costs anything to run."""
        if self.proven or not self.market.demand.whole_machines:
            return
        budget = self._part(share)
        if self._path is None:
            # Any other purchase would make a plan dearer than the known one.
            contracts = Contracts.of(
                self.market, self.starts & (self.prices.bound + self.penalty <= self.plan.objective)
            )
            if not len(contracts) or self.market.usage_cost[contracts.offer].any():
                return
            self._path = CapacityPath(self.market, self._grid, self.prices, contracts)
        elif self._path.exhausted or self._path.bound < self.bound:
            return
        cost = self.plan.objective
        self._path.improve(cost, rounds, budget)
        self._take(min(self._path.bound, cost), self._path.purchases)

    def enumerate(self, share: float, seconds: float = np.inf) -> None:
        """Raise the bound by trying every set of contracts below ever higher targets, for `seconds` at most."""
        if self.proven or not self.market.demand.whole_machines:
            return
        budget = self._part(min(share, seconds / max(self.budget.remaining, 1e-3)))
        while not budget.expired and not self._enumerator.exhausted:
            if proof := self._enumerator.prove(self.bound, self.plan.objective, budget, self.budget.remaining):
                self._take(proof.bound, proof.purchases)

    @cached_property
    def _grid(self) -> CapacityGrid:
        return CapacityGrid.of(self.market)

    @cached_property
    def _enumerator(self) -> Enumerator:
        return Enumerator(self.market, self._grid, self.prices, np.where(self.starts, self.penalty, np.inf))

    def _part(self, share: float) -> Budget:
        return self.budget.part(share, done=lambda: self.proven)

    def _take(self, bound: float, purchases: Ints | None, running: Floats | None = None) -> None:
        if purchases is not None:
            began = self.budget.elapsed
            self.consider(plan_from(self.problem, self.market, purchases, running))
            self._costing_seconds = self.budget.elapsed - began
        with self._lock:
            self.bound = max(self.bound, bound)
