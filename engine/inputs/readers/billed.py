"""Demand that remembers having come from a bill, so that an answer can say what it overlooks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from engine.selection.demand import Demand


@dataclass(frozen=True, eq=False)
class BilledDemand(Demand):
    """Demand that was read from a bill. `machines` are the types that the bill names, which may be none."""

    machines: tuple[str, ...] = ()

    @classmethod
    def of(cls, demand: Demand, machines: Iterable[str]) -> BilledDemand:
        return cls(demand.readings, demand.whole_machines, demand.first_month, tuple(sorted(set(machines) - {""})))
