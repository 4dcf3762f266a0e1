"""What a cluster runs today, to measure a plan against."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from engine.core.budget import Budget
from engine.core.text import clip, listing
from engine.inputs.providers.catalog import Catalog
from engine.inputs.providers.kubectl.cluster import CONTROL_PLANE, ON_EVERY_NODE, Cluster
from engine.packing.jobs import Job
from engine.packing.methods import solve
from engine.packing.problem import Problem, SmallNodeError
from engine.questions.packing.analysis import TodaysNodes
from engine.questions.packing.catalog import price_of
from engine.questions.packing.kubernetes import ClusterFacts
from engine.questions.packing.nodes import usual_size

SAME_MEMORY = 0.1  # a node reports up to this share less memory than its catalog lists


def is_usual_node(problem: Problem, facts: ClusterFacts) -> bool:
    """Whether the plan's node has the size of the cluster's usual one."""
    capacity, memory = usual_size(facts)
    if capacity is None or not math.isclose(problem.capacity, capacity):
        return False
    return not memory or not problem.memory or math.isclose(problem.memory, memory, rel_tol=SAME_MEMORY)


@dataclass
class TodaysNodeCounter:
    """Counts and prices the nodes that a cluster runs today, and collects notes and warnings on the way.

    `problem` and `node_cost` are those of the plan that today's nodes are compared with.
    """

    cluster: Cluster
    facts: ClusterFacts
    catalog: Catalog | None
    problem: Problem
    node_cost: float | None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def today(self, budget: Budget, seed: int) -> TodaysNodes | None:
        if self.facts.nodes_today:
            return self._listed(self.facts.nodes_today)
        if self.facts.traces is not None and self.facts.requests:
            return self._by_requests(budget, seed)
        return None

    def _listed(self, nodes: int) -> TodaysNodes:
        shapes = {(node.instance_type, node.allocatable.cpu) for node in self.cluster.nodes if node.worker}
        same_node = len(shapes) == 1 and is_usual_node(self.problem, self.facts)
        cost = None
        if self.catalog:
            cost = self._catalog_cost(self.catalog, nodes)
        elif same_node and self.node_cost is not None:
            cost = nodes * self.node_cost
        if not self.cluster.workloads:
            self.warnings.append(
                "The cluster's files list no workloads, so the saving holds only if the traces cover all that runs "
                "on today's nodes."
            )
        if not self.problem.spare_nodes and not self.problem.headroom:
            self.warnings.append(
                "Today's nodes may include room for a failed node or for growth. The plan has none, so add a spare "
                "node to compare like with like (--spare-nodes)."
            )
        return TodaysNodes("nodes", nodes, cost, same_node, self._left_out())

    def _left_out(self) -> int:
        packed = set(self.facts.workloads.values())
        running = (one for one in self.cluster.workloads if one.replicas and one not in packed)
        return sum(1 for one in running if one.kind not in (*ON_EVERY_NODE, CONTROL_PLANE))

    def _catalog_cost(self, catalog: Catalog, nodes: int) -> float | None:
        counts = self.facts.node_types_today
        prices = {name: price for name in counts if (price := price_of(catalog, name)) is not None}
        if sum(counts.values()) < nodes:
            self.warnings.append(
                "Not all of today's nodes name their instance type, so today's cost is not known. "
                "To see a saving, pack on the cluster's own node and give its cost (--node-cost)."
            )
            return None
        if unpriced := [clip(name) for name in counts if name not in prices]:
            self.warnings.append(
                f"The catalog has no price for {listing(unpriced, 4, 'or')}, so today's cost is not known."
            )
            return None
        self.notes.append("Today's nodes are priced on demand, from the same catalog.")
        return sum(prices[name] * count for name, count in counts.items())

    def _by_requests(self, budget: Budget, seed: int) -> TodaysNodes | None:
        try:
            requested = replace(self.problem, jobs=[self._as_requested(job) for job in self.problem.jobs], safety=0)
        except SmallNodeError:
            self.notes.append("Today's requests do not fit this node. List today's nodes to measure the saving.")
            return None
        nodes = solve(requested, time_limit=budget.seconds, seed=seed).plan.objective
        self.notes.append("With no nodes listed, today's requests are packed on the plan's node to stand for today.")
        return TodaysNodes("requests", nodes, None if self.node_cost is None else nodes * self.node_cost, True)

    def _as_requested(self, job: Job) -> Job:
        """The job, flat at today's requests. One that matches no workload stays as it was measured."""
        requests = self.facts.requests.get(job.name)
        if requests is None:
            return job
        return replace(job, mean=requests.cpu, amplitude=0, noise=0, memory=requests.memory)
