"""The paper's L-shaped method (section 4.2): a master problem over purchases, and cuts from the second stage."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine import selection
from engine.core.arrays import Floats
from engine.core.budget import Budget
from engine.core.result import UncheckedResult, is_proven, relative_gap
from engine.core.solvers.highs import MIP_GAP, Model
from engine.selection.lagrangian import value_at
from engine.selection.market import Market
from engine.selection.plan import plan_from
from engine.selection.pruning import undominated, useful_starts
from engine.selection.stack_model import add_purchases


@dataclass(frozen=True)
class CutRound:
    """The bounds on the expected cost after one round of cuts, and the seconds spent until then."""

    lower_bound: float
    upper_bound: float
    seconds: float


def solve_l_shaped(
    problem: selection.Problem, budget: Budget, seed: int, single_cut: bool = False
) -> UncheckedResult[selection.Plan]:
    """Solve the master problem and add cuts, in turn, until the bounds meet.

    Purchases are fractional at first, since those cuts are cheap and stay valid, and then whole. The paper adds one cut
    an iteration (`single_cut`). One for each month converges far sooner.
    """
    problem.require_paper_terms("l-shaped")
    market = undominated(problem.market)
    master = _Master(market, seed, single_cut)
    best = plan_from(problem, market, np.zeros(market.price.shape, np.int64))
    purchases = np.zeros(market.price.shape)
    bound, whole = 0.0, False
    history: list[CutRound] = []
    while not budget.expired and not is_proven(best.objective, bound):
        cost = master.add_cuts(purchases)
        if not whole and history and (relative_gap(cost, bound) < MIP_GAP or budget.elapsed > budget.remaining):
            whole = True
            master.model.make_whole(master.bought)
        if whole:
            master.model.set_options(mip_rel_gap=max(MIP_GAP, relative_gap(best.objective, bound) / 5))
        solution = master.model.solve(0.9 * budget.remaining)
        bound = max(bound, solution.bound)
        if solution.values is not None:
            purchases[master.allowed] = solution.values[master.bought]
            rounded = market.purchases_for(np.floor(market.held(purchases) + 0.5))
            best = min(best, plan_from(problem, market, rounded), key=lambda plan: plan.objective)
        history.append(CutRound(min(bound, best.objective), best.objective, budget.elapsed))
        budget.report(f"Iteration {len(history)}", best.objective, bound)
        if not solution.finished:
            break
    return UncheckedResult(best, bound, "HiGHS", not is_proven(best.objective, bound), details={"iterations": history})


class _Master:
    """The master problem (equation 6): the purchases, and variables θ that the cuts hold above the usage cost."""

    def __init__(self, market: Market, seed: int, single_cut: bool) -> None:
        self.market = market
        self.model = Model(seed)
        self.allowed = useful_starts(market)
        self._variable, self._offer, self._month = add_purchases(self.model, market, self.allowed, whole=False)
        self.bought = np.arange(self.model.width)
        self._cut_of_month = np.zeros(market.months, np.int64) if single_cut else np.arange(market.months)
        self._theta = self.model.add_variables(np.ones(self._cut_of_month.max() + 1))

    def add_cuts(self, purchases: Floats) -> float:
        """Add the cuts at `purchases` (the paper's steps 2, 3 and 5), and return their expected cost.

        Equation 7 needs no solver: its dual π is the usage rate of the last machine that a scenario's demand reaches.
        """
        market, order = self.market, self.market.merit_order
        available = np.maximum(market.available(purchases), 0)
        stacked = np.cumsum(available[order] * market.capacity[order, None], axis=0)
        duals = [
            market.unit_cost[order][np.minimum(np.searchsorted(stacked[:, t], demands), len(order) - 1)]
            for t, demands in enumerate(market.demand.ordered)
        ]
        revenue, worth = value_at(market, duals)
        free = ~market.committed
        self.model.add_rows(
            len(self._theta),
            (np.arange(len(self._theta)), self._theta, 1),
            (self._cut_of_month[self._month], self._variable, worth[self._offer, self._month]),
            lower=np.bincount(self._cut_of_month, revenue - market.most[free] @ worth[free]),
        )
        return float((market.price * purchases).sum() + revenue.sum() - (worth * available).sum())
