"""The rental problem for one machine: produce each hour's data on time, renting in as few cheap hours as pays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError, NoPlanError, check_number
from engine.core.result import require
from engine.core.text import number

LONGEST_HORIZON = 8784
SLACK = 1e-9  # GB: a smaller amount is rounding noise


@dataclass(frozen=True, eq=False)
class Problem:
    """Data to deliver hour by hour from one rented machine, which may produce ahead and hold stock.

    The paper's symbols are in brackets.

    Attributes:
        demand_gb: The GB due in each hour, for 1 to 8,784 hours (D).
        holding: The cost of storage and I/O for one GB and hour (C_s + C_io).
        transfer_in: The cost of the input for one GB produced (C_f^+ Φ).
        transfer_out: The cost of delivering one GB (C_f^-).
        initial_stock: The GB already produced (ε).
        capacity: The most GB that one rented hour can produce (Q / P). None for no limit.

    Raises:
        InputError: There are too few or too many hours, or a number is out of range.
    """

    demand_gb: Floats
    holding: float
    transfer_in: float = 0.0
    transfer_out: float = 0.0
    initial_stock: float = 0.0
    capacity: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "demand_gb", np.asarray(self.demand_gb, float))
        if self.demand_gb.ndim != 1 or not 0 < self.hours <= LONGEST_HORIZON:
            raise InputError(f"The demand covers {self.demand_gb.size:,} hours.", f"Give 1 to {LONGEST_HORIZON:,}.")
        for extreme in (self.demand_gb.min(), self.demand_gb.max()):
            check_number(extreme, "demand_gb")
        for name in ("holding", "transfer_in", "transfer_out", "initial_stock"):
            check_number(getattr(self, name), name)
        if self.capacity is not None:
            check_number(self.capacity, "capacity", above=True)

    @property
    def hours(self) -> int:
        """The length of the horizon."""
        return len(self.demand_gb)

    @cached_property
    def drawn(self) -> Floats:
        """By hour, the GB demanded so far less the initial stock. Production so far, less this, is the stock."""
        return (np.cumsum(self.demand_gb) - self.initial_stock).round(9)

    @cached_property
    def due(self) -> Floats:
        """The GB that must have been produced by the end of each hour."""
        return np.maximum(self.drawn, 0)

    @property
    def limited(self) -> bool:
        """Whether the capacity matters: one hour cannot produce all that is due."""
        return self.capacity is not None and self.capacity < self.due[-1]

    @cached_property
    def just_in_time(self) -> Floats:
        """The GB produced in each hour with no planning: as late as the capacity allows."""
        due = self.due
        if self.limited:
            ahead = (self.capacity or 0) * np.arange(self.hours, dtype=float)
            due = np.maximum.accumulate((due - ahead)[::-1])[::-1] + ahead
        return np.diff(due, prepend=0).round(9).clip(0)

    def over(self, hours: int) -> Problem:
        """A copy for this many hours, with the demand cut short or repeated."""
        return replace(self, demand_gb=np.resize(self.demand_gb, hours))

    def require_enough_capacity(self) -> None:
        """Raise NoPlanError, naming the hour, if even a machine rented every hour cannot meet the demand."""
        short = self.due - (self.capacity or np.inf) * np.arange(1, self.hours + 1)
        if (short > SLACK).any():
            hour = int((short > SLACK).argmax())
            raise NoPlanError(
                f"No plan exists: by hour {hour + 1} the demand is {number(short[hour])} GB more than a machine rented "
                "every hour can produce. Raise the capacity or the initial stock."
            )


@dataclass(frozen=True, eq=False)
class HourlyAverages:
    """What a plan does in each hour, on average over the prices.

    Attributes:
        rent_chance: By hour, the chance that the machine is rented.
        rent: By hour, the rent paid.
        produced: By hour, the GB produced.
    """

    problem: Problem
    rent_chance: Floats
    rent: Floats
    produced: Floats

    @property
    def stock(self) -> Floats:
        """The GB in stock at the end of each hour."""
        return np.cumsum(self.produced) - self.problem.drawn

    @property
    def breakdown(self) -> dict[str, float]:
        """The cost's parts over the horizon, by name."""
        problem = self.problem
        return {
            "Rent": float(self.rent.sum()),
            "Storage and I/O": float(problem.holding * self.stock.sum()),
            "Transfer in": float(problem.transfer_in * self.produced.sum()),
            "Transfer out": float(problem.transfer_out * problem.demand_gb.sum()),
        }

    @property
    def cost(self) -> float:
        """The total over the horizon."""
        return sum(self.breakdown.values())

    @classmethod
    def of(cls, problem: Problem, produced: Floats, rents: Floats | float) -> HourlyAverages:
        """For a fixed schedule of GB by hour, at these rents."""
        rented = (produced > SLACK).astype(float)
        return cls(problem, rented, rented * rents, produced)


def check_step(problem: Problem, hour: np.ndarray | int, before: Floats, after: Floats) -> None:
    """Check one hour's production. `before` and `after` are the GB produced so far, at its start and end."""
    tolerance = 1e-7 * (1 + problem.due[-1] / 100)
    require((after >= before).all(), "negative production")
    require((after >= problem.due[hour] - tolerance).all(), "an hour's demand is not met")
    require((after - before <= (problem.capacity or np.inf) + tolerance).all(), "more is produced than the capacity")


def tidy_gb(amounts: Floats) -> Floats:
    """Round away floating-point noise, so that equal amounts compare equal."""
    return amounts.round(9) + 0.0  # adding zero turns -0.0 into 0.0
