"""Turns the user's what-ifs and sure pools into the arguments of a forecast."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from fnmatch import fnmatchcase

import pandas as pd

from engine.core.text import clip, listing
from engine.inputs.providers.bill import Bill
from engine.portfolio import Change
from engine.questions.portfolio.options import SETTINGS, PortfolioOptions, WhatIf
from engine.questions.portfolio.pricing import moved_pool
from engine.questions.settings import Setting

ALL_POOLS = "All pools"
WHAT_IF = SETTINGS["what_if"]


def pool_groups(bill: Bill) -> list[str]:
    """Names that stand for several pools: all of them, and each family that has more than one."""
    return [ALL_POOLS, *sorted(group for group, pools in _families(bill).items() if len(pools) > 1)]


def _group(family: str) -> str:
    return f"All {family} pools"


def _families(bill: Bill) -> dict[str, list[str]]:
    families: dict[str, list[str]] = {}
    for name, facts in bill.pools.items():
        if facts.family:
            families.setdefault(_group(facts.family), []).append(name)
    return families


def suggestion(name: str, known: Sequence[str]) -> str:
    """A remedy for a name that is not among those known."""
    nearest = get_close_matches(name[:200], known, 3, 0.4) or known
    return "Use an exact name, such as " + listing((f"'{clip(each, 120)}'" for each in nearest[:3]), last="or") + "."


@dataclass(frozen=True)
class PoolFinder:
    """Finds the pools that a row's name, group or pattern stands for.

    Attributes:
        moves: For each pool that moves, its new family.
        twins: For each pool that moves, the pool that takes over.
    """

    bill: Bill
    moves: dict[str, str] = field(default_factory=dict)
    twins: dict[str, str] = field(default_factory=dict)

    def find(self, text: str, setting: Setting, place: int) -> list[str]:
        pools = list(dict.fromkeys([*self.bill.pools, *self.twins.values()]))
        if not text:
            raise setting.row_error(place, "It names no pool.", f"Name one, or '{ALL_POOLS}'.")
        if text in pools:
            return [text]
        if text == ALL_POOLS:
            return pools
        arriving = [twin for pool, twin in self.twins.items() if _group(self.moves[pool]).lower() == text.lower()]
        family = list(dict.fromkeys([*_families(self.bill).get(text, []), *arriving]))
        found = family or [pool for pool in pools if _fits(text, pool)]
        if not found:
            raise setting.row_error(place, f"The bill has no pool '{clip(text, 120)}'.", suggestion(text, pools))
        return found


def _fits(pattern: str, name: str) -> bool:
    """Whether the name matches the pattern. Only * is special, as names may hold brackets and question marks."""
    return "*" in pattern and fnmatchcase(name, re.sub(r"([?[])", r"[\1]", pattern))


def planned_moves(bill: Bill, rows: Sequence[WhatIf]) -> dict[str, str]:
    """By pool, the family that it moves to."""
    moves: dict[str, str] = {}
    for place, row in enumerate(rows, 1):
        _check(row, place)
        if row.change != "move":
            continue
        for pool in _movers(bill, row, place):
            if pool in moves:
                raise WHAT_IF.row_error(place, f"'{clip(pool)}' is moved twice.", "Keep one of the moves.")
            moves[pool] = row.to
    return moves


def _movers(bill: Bill, row: WhatIf, place: int) -> list[str]:
    """The pools that a row moves. If it names several, those with no like machine in the family (Fargate) stay."""
    twins = {pool: moved_pool(bill, pool, row.to) for pool in PoolFinder(bill).find(row.pool, WHAT_IF, place)}
    in_family = {pool: twin for pool, twin in twins.items() if twin != row.to.strip()}
    movers = [pool for pool, twin in (in_family or twins).items() if twin != pool]
    if not movers:
        raise WHAT_IF.row_error(place, f"'{clip(row.pool)}' is there already.", "Name another family.")
    return movers


def _check(row: WhatIf, place: int) -> None:
    resizes = row.change in ("grow", "shrink")
    if row.change == "move" and not row.to:
        raise WHAT_IF.row_error(place, "The move has no 'to'.", "Name the family that takes over, such as m7g.")
    if row.change != "move" and row.to:
        raise WHAT_IF.row_error(place, "Only a move has a 'to'.", "Make the change 'move', or leave 'to' out.")
    if resizes and row.percent is None:
        raise WHAT_IF.row_error(place, "It has no 'percent'.", f"Say by how much the usage will {row.change}.")
    if not resizes and row.percent:
        remedy = "Leave it out, or add a row that grows or shrinks the pool."
        raise WHAT_IF.row_error(place, f"'percent' does not apply to the change '{row.change}'.", remedy)
    if row.change == "shrink" and (row.percent or 0) > 100:
        raise WHAT_IF.row_error(place, "Usage cannot shrink by over 100%.", "Give a percent up to 100.")


def month_number(month: str | None, first_month: pd.Period, setting: Setting, place: int) -> int:
    """A row's month as a month of the plan, counted from 1."""
    number = 1 if month is None else pd.Period(month, "M").ordinal - first_month.ordinal + 1
    if number < 1:
        fault = f"{month} is before the plan, which starts in {first_month}."
        raise setting.row_error(place, fault, "Give a later month, or remove the row if the bill shows it already.")
    return number


def planned_changes(
    rows: Sequence[WhatIf], finder: PoolFinder, priced: Sequence[str], first_month: pd.Period
) -> tuple[Change, ...]:
    """The rows as changes to priced pools. Within a month, a pool grows or shrinks before it moves."""
    known = {*priced, *finder.twins.values()}
    dated = []
    for place, row in enumerate(rows, 1):
        month = month_number(row.month, first_month, WHAT_IF, place)
        moving = row.change == "move"
        dated.append((month, moving, place, row))
    changes: list[Change] = []
    for month, moving, place, row in sorted(dated):
        named = _movers(finder.bill, row, place) if moving else finder.find(row.pool, WHAT_IF, place)
        pools = [pool for pool in named if pool in known]
        if not pools:
            fault = f"'{clip(row.pool)}' has no price, so it is not planned."
            raise WHAT_IF.row_error(place, fault, "Add its rates, or remove the row.")
        if moving:
            changes += [Change(pool, month, move_to=finder.twins[pool]) for pool in pools if pool in finder.twins]
        elif all(_has_left(pool, changes) for pool in pools):
            fault = f"'{clip(row.pool)}' has moved by then, so the row would change nothing."
            raise WHAT_IF.row_error(place, fault, f"Name the pool that takes over: '{finder.twins[pools[0]]}'.")
        else:
            changes += [Change(pool, month, _factor(row)) for pool in pools]
    return tuple(changes)


def _has_left(pool: str, changes: Sequence[Change]) -> bool:
    """Whether the pool has moved, and nothing has moved into it since."""
    left = [change.month for change in changes if change.pool == pool and change.move_to]
    return bool(left) and not any(change.move_to == pool and change.month >= left[0] for change in changes)


def _factor(row: WhatIf) -> float:
    share = (row.percent or 0) / 100
    return {"grow": 1 + share, "shrink": 1 - share, "end": 0.0}[row.change]


def sure_months(options: PortfolioOptions, finder: PoolFinder, pools: Sequence[str]) -> dict[str, int]:
    """By pool, the months for which it is sure to stay. A later row overrides an earlier one."""
    sure, setting = dict.fromkeys(pools, options.sure_months), SETTINGS["sure_pool"]
    for place, row in enumerate(options.sure_pool, 1):
        named = finder.find(row.pool, setting, place)
        if row.months is None:
            raise setting.row_error(place, "It has no 'months'.", "Say how long the pool is sure to stay.")
        sure |= {pool: row.months for pool in named if pool in sure}
    return {pool: months for pool, months in sure.items() if months}
