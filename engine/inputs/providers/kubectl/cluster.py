"""A cluster's workloads and nodes. CPU is in cores and memory in GiB."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

STATIC_POD, CONTROL_PLANE = "StaticPod", "ControlPlane"
OUR_DOMAIN = "cloudplan.internal"  # of the labels and slots that an export adds
POOL_LABEL = f"{OUR_DOMAIN}/pool"
DEFAULT_PODS = 110  # the kubelet's limit for a node
ON_EVERY_NODE = ("DaemonSet", STATIC_POD)


class CpuAndMemory(NamedTuple):
    cpu: float = 0.0
    memory: float = 0.0


class ContainerRole(StrEnum):
    APP = "app"
    SIDECAR = "sidecar"
    INIT = "init"
    POD = "pod"  # requests of the pod as a whole, which replace its containers'
    OVERHEAD = "overhead"


class PlacementRule(StrEnum):
    """What limits where a workload runs, and a packing does not honour."""

    SELECTOR = "node selectors"
    NODE_AFFINITY = "node affinity"
    TOLERATIONS = "tolerations of taints"
    POD_AFFINITY = "affinity to other pods"
    ANTI_AFFINITY = "anti-affinity by zone or to other workloads"
    SPREAD = "required spread over zones or nodes"
    VOLUMES = "persistent volumes that may be tied to a zone"
    HOST_PORTS = "host ports that other workloads may want"
    DEVICES = "GPUs or other special resources"


@dataclass(frozen=True)
class Container:
    """A container, or another part of a pod's requests.

    A request or limit of 0 means that there is none. An `injected` container is not in the pod's template.
    """

    name: str
    role: ContainerRole
    requests: CpuAndMemory
    limits: CpuAndMemory
    injected: bool = False


@dataclass(frozen=True)
class ClusterWorkload:
    """Pods of one owner. With `from_pods`, the owner itself was not among the files."""

    kind: str
    namespace: str
    name: str
    replicas: int
    containers: tuple[Container, ...]
    one_per_node: bool = False
    rules: frozenset[PlacementRule] = frozenset()
    from_pods: bool = False

    @property
    def key(self) -> tuple[str, str, str]:
        return self.namespace, self.name, self.kind

    @property
    def requests(self) -> CpuAndMemory:
        return pod_requests(self.containers)

    @property
    def fixed_requests(self) -> CpuAndMemory:
        """The part of a pod's requests that no change to the template lowers."""
        return pod_requests([one for one in self.containers if one.injected or one.role == ContainerRole.OVERHEAD])


@dataclass(frozen=True)
class Node:
    """A machine of the cluster. `reserved` is capacity less `allocatable`. A control plane node is no `worker`."""

    name: str
    instance_type: str
    allocatable: CpuAndMemory
    reserved: CpuAndMemory
    pods: int
    worker: bool = True
    tainted: bool = False


@dataclass(frozen=True)
class Cluster:
    workloads: tuple[ClusterWorkload, ...] = ()
    nodes: tuple[Node, ...] = ()


def pod_requests(containers: Sequence[Container]) -> CpuAndMemory:
    """What the scheduler sets aside for one pod."""
    return CpuAndMemory(
        _effective((one.role, one.requests.cpu) for one in containers),
        _effective((one.role, one.requests.memory) for one in containers),
    )


def _effective(requests: Iterable[tuple[ContainerRole, float]]) -> float:
    """A pod's request for one resource. Init containers run one at a time, beside the sidecars listed before."""
    total = dict.fromkeys(ContainerRole, 0.0)
    starting = 0.0
    for role, amount in requests:
        total[role] += amount
        if role == ContainerRole.INIT:
            starting = max(starting, amount + total[ContainerRole.SIDECAR])
    running = total[ContainerRole.APP] + total[ContainerRole.SIDECAR]
    return (total[ContainerRole.POD] or max(starting, running)) + total[ContainerRole.OVERHEAD]
