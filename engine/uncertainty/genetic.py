"""The paper's baseline (section 4.3): NSGA-II, which breeds plans for the average demand."""

from __future__ import annotations

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from engine import selection
from engine.core.arrays import Array, Floats, Ints
from engine.core.budget import Budget
from engine.core.result import UncheckedResult
from engine.selection.market import Market
from engine.selection.plan import plan_from
from engine.selection.pruning import undominated, useful_starts

Config.warnings["not_compiled"] = False  # it would print to standard output
POPULATION = 60
PATIENCE = 250  # generations in a row that may bring no cheaper plan


def solve_genetic(
    problem: selection.Problem, budget: Budget, seed: int, average: selection.Demand
) -> UncheckedResult[selection.Plan]:
    """Breed plans for the `average` demand, and return the last generation's cheapest under the scenarios.

    It gets the same time and the same pruned offers as the other methods.
    """
    problem.require_paper_terms("genetic")
    market = undominated(problem.market)
    genes = _Genes(market, average.above(problem.held_capacity), np.random.default_rng(seed))
    if not genes.n_var:
        return UncheckedResult(plan_from(problem, market, np.zeros(market.price.shape, np.int64)))
    algorithm = NSGA2(
        POPULATION, genes.founders(), crossover=_SwapOffers(), mutation=_Trade(), eliminate_duplicates=False
    )
    algorithm.setup(genes, seed=seed, termination=NoTermination())
    breeding = budget.part(0.9)
    best, stalled, generations = np.inf, 0, 0
    while not generations or (stalled < PATIENCE and not breeding.expired):
        algorithm.next()
        lowest = algorithm.pop.get("F")[:, 0].min()
        stalled = 0 if lowest < best else stalled + 1
        best = min(best, lowest)
        generations += 1
        if generations % 20 == 0:
            budget.report(f"Generation {generations}")
    finalists = genes.decode(np.unique(algorithm.pop.get("X"), axis=0))
    winner = min(finalists, key=market.shared_cost)
    details = {"generations": generations}
    return UncheckedResult(plan_from(problem, market, winner), None, "pymoo", stalled < PATIENCE, details=details)


class _Genes(PymooProblem):
    """The problem as pymoo sees it: a gene is the number of one offer bought in one month.

    The two objectives are cost and idle reserved capacity.
    """

    def __init__(self, market: Market, average: selection.Demand, rng: np.random.Generator) -> None:
        self.market, self.average, self.rng = market, average, rng
        self.offer, self.start = np.nonzero(useful_starts(market))
        super().__init__(n_var=len(self.offer), n_obj=2, vtype=int)
        # Every offer is as likely to be drawn, however many start months it has.
        self._odds = 1 / np.bincount(self.offer)[self.offer] / max(len(set(self.offer)), 1)

    def draw(self, count: int) -> Ints:
        return self.rng.choice(self.n_var, count, p=self._odds)

    def founders(self) -> Ints:
        genes = np.zeros((POPULATION, self.n_var), np.int64)
        for _ in range(3):
            gene = self.draw(POPULATION)
            capacity = self.rng.uniform(0, 0.6, POPULATION) * self.average.means.mean()
            genes[np.arange(POPULATION), gene] += (capacity / self.market.capacity[self.offer[gene]]).astype(np.int64)
        return genes

    def decode(self, genes: Array) -> Ints:
        """Purchases by plan, offer and month, cut back to the limits."""
        market = self.market
        purchases = np.zeros((len(genes), *market.price.shape), np.int64)
        purchases[:, self.offer, self.start] = genes
        limited = np.flatnonzero(np.isfinite(market.limit))
        for month in range(market.months if len(limited) else 0):
            running = np.arange(month) > month - market.term[limited, None]
            room = market.limit[limited] - (purchases[:, limited, :month] * running).sum(axis=2)
            purchases[:, limited, month] = np.minimum(purchases[:, limited, month], room)
        return purchases

    def _evaluate(self, genes: Array, out: dict[str, Floats], *_: Any, **__: Any) -> None:
        market, order = self.market, self.market.merit_order
        purchases = self.decode(genes)
        supply = market.available(purchases) * market.capacity[:, None]
        stacked = np.cumsum(supply[:, order], axis=1)
        excess = np.stack([self.average.excess(t, stacked[..., t]) for t in range(market.months)], axis=2)
        served = -np.diff(excess, axis=1, prepend=np.broadcast_to(self.average.means, (len(genes), 1, market.months)))
        cost = (purchases * market.price).sum(axis=(1, 2)) + served.sum(axis=2) @ market.unit_cost[order]
        idle = (supply[:, order] - served).sum(axis=2) @ market.committed[order]
        out["F"] = np.column_stack([cost, idle])


class _SwapOffers(Crossover):
    """Each child takes an offer's whole schedule from one parent."""

    def __init__(self) -> None:
        super().__init__(2, 2, prob=0.5)

    def _do(self, problem: _Genes, parents: Array, *_: Any, **__: Any) -> Array:
        swapped = (problem.rng.random((parents.shape[1], len(problem.market))) < 0.5)[:, problem.offer]
        return np.where(swapped, parents[::-1], parents)


class _Trade(Mutation):
    """Give up some machines, buy some, or trade one for the other at about equal capacity."""

    def _do(self, problem: _Genes, genes: Array, *_: Any, **__: Any) -> Array:
        genes, rng = genes.astype(np.int64), problem.rng
        plans = np.arange(len(genes))
        size = problem.market.capacity[problem.offer]
        kind = rng.integers(3, size=len(genes))  # 0 buys, 1 trades and 2 gives up
        old = np.argmax(rng.random(genes.shape) * (genes > 0), axis=1)
        new = problem.draw(len(genes))
        sold = np.ceil(rng.random(len(genes)) ** 3 * genes[plans, old]).astype(np.int64) * (kind > 0)
        genes[plans, old] -= sold
        traded = np.maximum(np.round(sold * size[old] / size[new]), 1).astype(np.int64)
        genes[plans, new] += np.select([kind == 0, kind == 1], [rng.geometric(0.6, len(genes)), traded], 0)
        return genes
