"""The paper's method: split the demand into bands by how long each is needed, and cover the bands one by one."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.result import UncheckedResult
from engine.selection.band_revision import revised
from engine.selection.break_even import best_of_each_plan
from engine.selection.cover import cheapest_cover
from engine.selection.market import Market
from engine.selection.plan import Plan, plan_from
from engine.selection.problem import Problem
from engine.selection.pruning import undominated
from engine.selection.relaxation import relax

MOST_SLICES = 240


@dataclass
class Slice:
    """A horizontal strip of the demand curve: the paper's subD. `use` is the share of each month it is needed."""

    height: float
    use: Floats


@dataclass
class Band:
    """The demand that one payment plan serves: one part of the paper's DPartition.

    `contracts` gives, by first month, the slices to reserve.
    """

    payment_plan: str
    term: int
    demand: Floats
    months_used: list[float] = field(default_factory=list)
    contracts: dict[int, list[Slice]] = field(default_factory=lambda: defaultdict(list))


def solve_decomposition(problem: Problem, budget: Budget, seed: int) -> UncheckedResult[Plan]:
    """Cover each band with its own payment plan, and the rest on demand (the paper's Algorithm 2), then revise."""
    problem.require_paper_terms("decomposition")
    market = undominated(problem.market)
    bands = decompose(problem)
    purchases = np.zeros(market.price.shape, np.int64)
    planned = np.zeros(market.months)
    for band in bands:
        for start, slices in sorted(band.contracts.items()):
            _cover_contract(market, band.term, start, slices, purchases, planned)
    # Lines 12 to 15: what is left is covered on demand, month by month.
    plan = plan_from(problem, market, purchases)
    first_pass_seconds = budget.elapsed
    bound = relax(market, budget.part(0.9)).prices.bound
    if not market.demand.whole_machines or plan.objective <= bound * (1 + 1e-9):
        return UncheckedResult(plan, bound, details={"bands": bands})
    # Costing the revised plan can take as long as the first pass did.
    revision = budget.part(0.9, done=lambda: budget.remaining < first_pass_seconds)
    if not revision.expired:
        plan = _revised_plan(plan, market, revision)
    return UncheckedResult(plan, bound, timed_out=revision.expired, details={"bands": bands})


def _revised_plan(plan: Plan, market: Market, budget: Budget) -> Plan:
    """The plan with its bands covered anew, if that costs less."""
    before = np.where(market.committed[:, None], plan.bought[market.index], 0)
    after = revised(market, before, plan.objective, budget)
    if (after == before).all():
        return plan
    return min(plan, plan_from(plan.problem, market, after), key=lambda candidate: candidate.objective)


def decompose(problem: Problem) -> list[Band]:
    """Split the demand into bands, longest use first and on-demand last (the paper's Algorithm 1)."""
    usable = [offer for offer in problem.offers if offer.max_units != 0]
    leaders = best_of_each_plan(usable)
    names = [offer.name for offer in problem.offers]
    market = problem.market.only(np.array([names.index(offer.name) for offer in leaders], np.int64))
    on_demand = Band("On-demand", 1, np.zeros(problem.months))
    bands = [Band(offer.payment_plan, offer.term_months, np.zeros(problem.months)) for offer in leaders]
    for piece in _slices(problem):
        choice, starts = _select_interval(market, piece.use)
        reserved = np.zeros(problem.months, bool)
        for start in starts:
            reserved[start : start + market.term[choice]] = True
            bands[choice].contracts[start].append(piece)
        for band, months in ((bands[choice], reserved), (on_demand, ~reserved)):
            if (piece.use * months).any():
                band.demand += piece.height * piece.use * months
                band.months_used.append(float(piece.use @ months))
    ordered = sorted((band for band in bands if band.contracts), key=lambda band: -max(band.months_used))
    return [*ordered, on_demand] if on_demand.months_used else ordered


def _slices(problem: Problem) -> list[Slice]:
    """Cut one slice between each two successive levels of demand (Algorithm 1, lines 1 and 4)."""
    demand = problem.market.demand
    levels = np.unique(np.concatenate([[0.0], *demand.readings]))
    if len(levels) > MOST_SLICES:
        levels = np.unique(np.quantile(levels, np.linspace(0, 1, MOST_SLICES), method="nearest"))
    inside = -np.diff([demand.excess(month, levels) for month in range(demand.months)], axis=1)
    heights = np.diff(levels)
    return [Slice(height, np.clip(inside[:, i] / height, 0, 1)) for i, height in enumerate(heights)]


def _select_interval(market: Market, use: Floats) -> tuple[int, list[int]]:
    """The payment plan with the lowest average cost for this slice, and when to buy it (Algorithm 1, line 5).

    For a term as long as the horizon this is the break-even interval that holds the slice's months of use. For a
    shorter term it also matters where those months lie, so contracts are placed first, with on-demand between them.
    """
    months, offers = market.months, np.arange(len(market))
    on_demand = market.unit_cost[market.term == 1].min(initial=np.inf)
    used = np.append(0.0, np.cumsum(use))
    cost, buy = np.zeros((len(market), months + 1)), np.zeros((len(market), months), bool)
    for t in reversed(range(months)):
        end = np.minimum(t + market.term, months)
        waiting = cost[:, t + 1] + (on_demand * use[t] if use[t] > 1e-12 else 0)
        buying = market.price[:, t] / market.capacity + market.unit_cost * (used[end] - used[t]) + cost[offers, end]
        buy[:, t] = (market.term > 1) & (buying < waiting * (1 - 1e-12))
        cost[:, t] = np.where(buy[:, t], buying, waiting)
    choice = int(cost[:, 0].argmin())
    starts, t = [], 0
    while t < months:
        if buy[choice, t]:
            starts.append(t)
            t += market.term[choice]
        else:
            t += 1
    return choice, starts


def _cover_contract(
    market: Market, term: int, start: int, slices: list[Slice], purchases: Ints, planned: Floats
) -> None:
    """Add to `purchases` the machines for one contract's slices (Algorithm 2, lines 5 to 10).

    They cover the slices' height, less what earlier bands bought in surplus. `planned` keeps the heights so far.
    """
    window = slice(start, start + term)
    held = market.held(purchases)[:, window]
    height = sum(piece.height for piece in slices)
    surplus = max(0.0, float((market.capacity @ held - planned[window]).min()))
    planned[window] += height
    months_used = sum(piece.height * piece.use[window].sum() for piece in slices) / height
    # On-demand offers take part, so that a sliver of the band does not force a whole contract.
    room = np.where(np.isin(market.term, (1, term)), market.most - held.max(axis=1), 0)
    cost = market.price[:, start] + market.usage_cost * months_used
    cover = cheapest_cover(market.capacity, cost, room, height - surplus)
    purchases[:, start] += (room.astype(np.int64) if cover is None else cover) * market.committed
