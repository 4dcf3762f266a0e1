"""What a packing's words, tables and charts draw on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import pandas as pd

from engine.packing.plan import Plan
from engine.packing.traces import Fit, Replay
from engine.questions.answer import Answer

if TYPE_CHECKING:
    from engine.packing.column_generation import PricingRound
    from engine.packing.joint_choice import Trial
    from engine.questions.packing.kubernetes import ClusterFacts

OURS, BY_PEAK, BY_PERCENTILE = "This plan", "By peak", "By 95th percentile"
BASIS_NAMES = {"waves": "Daily waves", "joint": "Measured joint load", "peak": "Each task's peak"}
DEMAND_MONTHS = 12


def machine_name(offer: str) -> str:
    """An offer's name without its payment plan, as the provider and a node's label have it."""
    return offer.partition(" on-demand")[0]


@dataclass(frozen=True)
class TypeRow:
    """One machine type as the node. If it was not packed, `nodes` is None and `remark` says why.

    No plan on daily waves costs under `least_cost` a month, which is None for a type that cannot hold the jobs.
    """

    name: str
    vcpus: float
    memory: float | None
    node_cost: float
    nodes: int | None
    least_cost: float | None
    remark: str

    @property
    def monthly_cost(self) -> float | None:
        return None if self.nodes is None else self.nodes * self.node_cost


@dataclass(frozen=True)
class TodaysNodes:
    """What the cluster runs: its listed nodes, or else the nodes of the plan's size that its requests would fill.

    `monthly_cost` is None if a node has no price. `same_node` tells whether counts of nodes can be compared.
    """

    source: Literal["nodes", "requests"]
    nodes: int
    monthly_cost: float | None
    same_node: bool
    left_out: int = 0  # workloads on today's nodes that the plan has no size for


@dataclass(frozen=True)
class PatternChoice:
    """The plan with the fewest node patterns found, beside the one with the fewest nodes."""

    fewest: int
    otherwise: int
    extra_nodes: int
    adopted: bool


@dataclass(frozen=True, eq=False)
class PackingAnalysis:
    """A plan, with all that it is compared with.

    Counts of nodes include the spare ones, except in `trials` and `replays`.
    """

    plan: Plan
    basis: str  # a key of BASIS_NAMES
    trials: tuple[Trial, ...]  # the evidence for the basis; empty if there was no choice
    fit: Fit | None  # None unless the jobs come from traces
    replays: dict[str, Replay]  # under OURS, BY_PEAK and BY_PERCENTILE; empty with no unseen days
    risk: float
    nodes_by_peak: int
    node_type: str  # the catalog's offer, or else the one type of the cluster's nodes, or empty
    node_cost: float | None
    currency: str
    in_vcpus: bool  # whether loads are in vCPUs and memory in GiB, and not in the file's own units
    types: tuple[TypeRow, ...]  # the chosen one first; empty without a catalog
    today: TodaysNodes | None
    patterns: PatternChoice
    facts: ClusterFacts | None
    iterations: tuple[PricingRound, ...]  # of column generation; empty if it did not run
    by_peak_type: TypeRow | None = None  # the catalog's cheapest if every task is given its own peak

    @property
    def machine(self) -> str:
        return machine_name(self.node_type)

    @property
    def monthly_cost(self) -> float | None:
        return self.cost_of(self.plan.objective)

    def cost_of(self, nodes: int) -> float | None:
        return None if self.node_cost is None else nodes * self.node_cost

    @property
    def cost_by_peak(self) -> float | None:
        """The monthly cost of packing by peak. With a catalog it may choose its own type, as the plan did."""
        costs = (self.cost_of(self.nodes_by_peak), self.by_peak_type.monthly_cost if self.by_peak_type else None)
        return min((cost for cost in costs if cost is not None), default=None)

    @property
    def saving_on_peak(self) -> float | None:
        if self.cost_by_peak is None or self.monthly_cost is None:
            return None
        return self.cost_by_peak - self.monthly_cost

    @property
    def saving_on_today(self) -> float | None:
        if self.today is None or self.today.monthly_cost is None or self.monthly_cost is None:
            return None
        return self.today.monthly_cost - self.monthly_cost

    @property
    def overload_level(self) -> float:
        """The load of its tasks above which a node is overloaded."""
        return self.plan.problem.capacity - self.plan.problem.overhead_cpu

    @property
    def demand(self) -> pd.DataFrame:
        """The nodes' whole capacity for a year, as Resource selection's canonical demand table."""
        capacity = self.plan.objective * self.plan.problem.capacity
        return pd.DataFrame({"month": range(1, DEMAND_MONTHS + 1), "demand": float(capacity)})


PackingAnswer = Answer[Plan, PackingAnalysis]
