"""The papers' plain models, and the way back from a rival's values to a plan of ours."""

from __future__ import annotations

from collections import defaultdict
from math import ceil

import numpy as np

from benchmarks.rivals.program import Constraint, IntegerProgram
from engine import batch, selection


class SelectionModel:
    """Equations 4 to 8 of the selection paper, for monthly demand and offers without limits.

    A machine that is free to run has no variable for running: all that are held supply the demand.
    """

    def __init__(self, problem: selection.Problem) -> None:
        self.problem, self.program = problem, IntegerProgram()
        self._bought: dict[tuple[int, int], int] = {}
        self._running: dict[tuple[int, int], int] = {}
        demand = problem.demand.peaks.tolist()
        supply: list[dict[int, float]] = [{} for _ in demand]
        for j, offer in enumerate(problem.offers):
            for t, need in enumerate(demand):
                if not offer.on_demand:
                    most = ceil(max(demand[t : t + offer.term_months]) / offer.capacity)
                    self._bought[j, t] = self.program.add_variable(offer.commitment, most)
                supply[t] |= dict.fromkeys(self._suppliers(j, t, need), offer.capacity)
        self.program.constraints += [Constraint(terms, need) for terms, need in zip(supply, demand, strict=True)]

    def _suppliers(self, j: int, t: int, need: float) -> list[int]:
        """The variables that count the machines of offer j which serve month t."""
        offer = self.problem.offers[j]
        held = [] if offer.on_demand else [self._bought[j, i] for i in range(max(0, t - offer.term_months + 1), t + 1)]
        if not offer.monthly_usage_cost:
            return held
        running = self.program.add_variable(offer.monthly_usage_cost, ceil(need / offer.capacity))
        self._running[j, t] = running
        if held:
            self.program.constraints.append(Constraint(dict.fromkeys(held, 1.0) | {running: -1.0}, 0))
        return [running]

    def plan(self, values: list[float]) -> selection.Plan:
        bought = np.zeros((len(self.problem.offers), self.problem.months), np.int64)
        for cell, place in self._bought.items():
            bought[cell] = round(values[place])
        running = self.problem.market.held(bought).astype(float)
        for cell, place in self._running.items():
            running[cell] = round(values[place])
        return selection.Plan(self.problem, bought, running)


class BatchModel:
    """A whole pool, and a flow for every slot and accepted resource."""

    def __init__(self, problem: batch.Problem) -> None:
        self.problem, self.program = problem, IntegerProgram()
        self._pool = [self.program.add_variable(*pair) for pair in zip(problem.weights, problem.most, strict=True)]
        for slots in problem.tasks.values():
            self._add_task(slots)

    def _add_task(self, slots: list[int]) -> None:
        taken: defaultdict[int, dict[int, float]] = defaultdict(dict)
        for slot in slots:
            count, flows = self.problem.slots[slot].count, []
            for resource in np.flatnonzero(self.problem.accepted[slot]).tolist():
                # With a whole pool, a whole flow exists whenever a fractional one does.
                flow = self.program.add_variable(0, count, whole=False)
                flows.append(flow)
                taken[resource][flow] = -1.0
            self.program.constraints.append(Constraint(dict.fromkeys(flows, 1.0), count, exact=True))
        for resource, terms in taken.items():
            self.program.constraints.append(Constraint(terms | {self._pool[resource]: 1.0}, 0))

    def plan(self, values: list[float]) -> batch.Plan:
        return batch.Plan.of(self.problem, np.array([round(values[place]) for place in self._pool], np.int64))
