"""The depth-first search of `enumeration`, compiled.

A cover is one way to run the machines bought so far in one month: the cells it leaves unmet, and the usage it pays.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.kernels import helper, kernel


class Menu(NamedTuple):
    """The contracts in the order of deciding, then the need and the weight of each month."""

    offer: Ints
    start: Ints
    end: Ints
    price: Floats
    size: Ints
    usage_cost: Floats
    upfront: Floats
    limit: Floats
    penalty: Floats  # a plan costs at least `relaxed_bound` plus its machines' penalties
    need: Ints
    weight: Floats
    cash_cap: float
    relaxed_bound: float


class Tables(NamedTuple):
    """`costs[first[k, month] + n]` is the least cost of n cells, on demand or from contract k and later ones."""

    costs: Floats
    first: Ints


class Path(NamedTuple):
    """Where the search stands. Depth counts the machines bought, and is -1 once the search is through."""

    depth: Ints
    target: Floats  # falls to the cost of each cheaper set found
    found: Ints
    best: Ints  # by contract
    held: Ints  # by offer and month
    contract: Ints  # by depth: the first that is still undecided
    spent: Floats  # by depth
    cash: Floats  # by depth
    floor: Floats  # by depth: the sum of penalties
    covers_used: Ints  # by depth
    first_cover: Ints  # by depth and month; a month's covers leave more and more, and pay less and less
    end_cover: Ints
    month_bound: Floats  # by depth and month
    table_used: Ints  # by depth and month: the table behind `month_bound`
    left: Ints  # by cover
    paid: Floats  # by cover


@kernel
def fill_tables(menu: Menu, tables: Tables, shares: Floats, on_demand: Floats) -> bool:
    """From the last contract to the first. A table that a contract does not change is shared. False if out of room."""
    contracts, months = len(menu.offer), len(menu.need)
    costs, first, used = tables.costs, tables.first, 0
    for month in range(months):
        first[contracts, month] = used
        for cells in range(menu.need[month] + 1):
            costs[used] = on_demand[cells] * menu.weight[month]
            used += 1
    for k in range(contracts - 1, -1, -1):
        for month in range(months):
            old, need = first[k + 1, month], menu.need[month]
            first[k, month] = old
            if month < menu.start[k] or month >= menu.end[k]:
                continue
            if used + need >= len(costs):
                return False
            rent = shares[k, month] + menu.usage_cost[k] * menu.weight[month]
            without, with_contract = costs[old : old + need + 1], costs[used : used + need + 1]
            if _add_machines(without, with_contract, menu.size[k], rent, menu.limit[k]):
                first[k, month] = used
                used += need + 1
    return True


@helper
def _add_machines(old: Floats, new: Floats, size: int, rent: float, limit: float) -> bool:
    """Fill `new` as `old` with up to `limit` more machines to choose from. Whether any cost fell."""
    need, fell = len(old) - 1, False
    for cells in range(need + 1):
        new[cells] = old[cells]
    if limit * size >= need:
        for cells in range(1, need + 1):
            cost = new[max(cells - size, 0)] + rent
            if cost < new[cells]:
                new[cells], fell = cost, True
        return fell
    left, batch = int(limit), 1
    while left > 0:  # batches of 1, 2, 4 and so on can add up to any count
        batch = min(batch, left)
        for cells in range(need, 0, -1):
            cost = new[max(cells - batch * size, 0)] + batch * rent
            if cost < new[cells]:
                new[cells], fell = cost, True
        left, batch = left - batch, 2 * batch
    return fell


@kernel
def search(menu: Menu, tables: Tables, path: Path, most_work: int) -> int:
    """Carry on for about this much work. Returns the work done, or -1 if the path outgrew its arrays."""
    contracts, months = len(menu.offer), len(menu.need)
    depth, work = path.depth[0], 0
    while depth >= 0 and work < most_work:
        k = path.contract[depth]
        while k < contracts and not _may_buy(menu, path, depth, k):
            k += 1
        path.contract[depth] = k
        bound = path.spent[depth]
        for month in range(months):
            if path.table_used[depth, month] != tables.first[k, month]:
                work += _bound_month(tables, path, depth, month, tables.first[k, month])
            bound += path.month_bound[depth, month]
        work += months
        if bound < path.target[0] and k < contracts:
            if depth + 1 == len(path.contract) or not _has_room(menu, path, depth, k):
                return -1
            work += _buy(menu, tables, path, depth, path.target[0] - bound)
            depth += 1
            continue
        if bound < path.target[0]:
            _keep(path, depth, bound)
        depth -= 1
        if depth >= 0:
            _count_held(menu, path, path.contract[depth], np.int64(-1))
            path.contract[depth] += 1
    path.depth[0] = depth
    return work


@helper
def _may_buy(menu: Menu, path: Path, depth: int, k: int) -> bool:
    if menu.relaxed_bound + path.floor[depth] + menu.penalty[k] >= path.target[0]:
        return False
    if path.cash[depth] + menu.upfront[k] > menu.cash_cap:
        return False
    if menu.limit[k] < np.inf:
        for month in range(menu.start[k], menu.end[k]):
            if path.held[menu.offer[k], month] >= menu.limit[k]:
                return False
    return True


@helper
def _has_room(menu: Menu, path: Path, depth: int, k: int) -> bool:
    """One more machine at most doubles the covers of the months that it serves."""
    covers = 0
    for month in range(menu.start[k], menu.end[k]):
        covers += path.end_cover[depth, month] - path.first_cover[depth, month]
    return path.covers_used[depth] + 2 * covers <= len(path.left)


@helper
def _bound_month(tables: Tables, path: Path, depth: int, month: int, table: int) -> int:
    least = np.inf
    first, end = path.first_cover[depth, month], path.end_cover[depth, month]
    for cover in range(first, end):
        least = min(least, path.paid[cover] + tables.costs[table + path.left[cover]])
    path.month_bound[depth, month], path.table_used[depth, month] = least, table
    return end - first


@helper
def _keep(path: Path, depth: int, cost: float) -> None:
    path.target[0], path.found[0] = cost * (1 - 1e-9), 1
    for k in range(len(path.best)):
        path.best[k] = 0
    for above in range(depth):
        path.best[path.contract[above]] += 1


@helper
def _count_held(menu: Menu, path: Path, k: int, change: np.int64) -> None:
    if menu.limit[k] < np.inf:
        for month in range(menu.start[k], menu.end[k]):
            path.held[menu.offer[k], month] += change


@helper
def _buy(menu: Menu, tables: Tables, path: Path, depth: int, slack: float) -> int:
    """Set up the next depth, with one more machine of the first undecided contract. Returns the work done."""
    k, below = path.contract[depth], depth + 1
    path.contract[below] = k
    path.spent[below] = path.spent[depth] + menu.price[k]
    path.cash[below] = path.cash[depth] + menu.upfront[k]
    path.floor[below] = path.floor[depth] + menu.penalty[k]
    path.covers_used[below] = path.covers_used[depth]
    _count_held(menu, path, k, np.int64(1))
    work = 0
    for month in range(len(menu.need)):
        path.table_used[below, month] = path.table_used[depth, month]
        if menu.start[k] <= month < menu.end[k]:
            work += _extend_covers(menu, tables, path, depth, month, slack)
        else:
            path.first_cover[below, month] = path.first_cover[depth, month]
            path.end_cover[below, month] = path.end_cover[depth, month]
            path.month_bound[below, month] = path.month_bound[depth, month]
    return work


@helper
def _extend_covers(menu: Menu, tables: Tables, path: Path, depth: int, month: int, slack: float) -> int:
    """Merge the covers that run the new machine with those that do not, dropping any that cannot be of use."""
    k, left, paid = path.contract[depth], path.left, path.paid
    size, usage = menu.size[k], menu.usage_cost[k] * menu.weight[month]
    table, too_dear = path.table_used[depth, month], path.month_bound[depth, month] + slack
    first, end = path.first_cover[depth, month], path.end_cover[depth, month]
    idle, running, begin = first, first, path.covers_used[depth + 1]
    place, least_paid, least = begin, np.inf, np.inf
    while idle < end or running < end:
        if idle == end or (running < end and max(left[running] - size, 0) < left[idle]):
            cells, cost = max(left[running] - size, 0), paid[running] + usage
            running += 1
        else:
            cells, cost = left[idle], paid[idle]
            idle += 1
        if cost >= least_paid:
            continue
        least_paid, completed = cost, cost + tables.costs[table + cells]
        if completed >= too_dear:
            continue
        if place > begin and left[place - 1] == cells:
            place -= 1
        left[place], paid[place] = cells, cost
        place += 1
        least = min(least, completed)
    path.first_cover[depth + 1, month], path.end_cover[depth + 1, month] = begin, place
    path.covers_used[depth + 1], path.month_bound[depth + 1, month] = place, least
    return 4 * (end - first)
