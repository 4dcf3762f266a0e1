"""A type of node to rent, and how it fared against the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.errors import check_number
from engine.core.result import Result
from engine.packing.plan import Plan


@dataclass(frozen=True)
class NodeType:
    """A machine to rent. At most `max_nodes` can be had, spare ones included."""

    name: str
    capacity: float
    memory: float | None
    monthly_cost: float
    max_nodes: int | None = None

    def __post_init__(self) -> None:
        check_number(self.monthly_cost, "monthly_cost", self.name)
        if self.max_nodes is not None:
            check_number(self.max_nodes, "max_nodes", self.name, whole=True)


@dataclass(frozen=True)
class TypeResult:
    """How one type of node fared.

    Attributes:
        node_type: The type.
        result: Its best plan, or None.
        least_cost: A monthly cost that no plan on this type can beat. It is infinite if there can be no plan.
        why_not: The reason, where there is no plan.
    """

    node_type: NodeType
    result: Result[Plan] | None
    least_cost: float
    why_not: str

    @property
    def monthly_cost(self) -> float:
        """The plan's cost a month. It is infinite without a plan."""
        return np.inf if self.result is None else self.result.objective * self.node_type.monthly_cost
