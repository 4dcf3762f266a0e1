"""A pod's requests, and its rules on where it may run."""

from __future__ import annotations

from engine.inputs.providers.kubectl.cluster import (
    OUR_DOMAIN,
    POOL_LABEL,
    Container,
    ContainerRole,
    CpuAndMemory,
    PlacementRule,
)
from engine.inputs.providers.kubectl.fields import ObjectFields

REQUIRED = "requiredDuringSchedulingIgnoredDuringExecution"
HOSTNAME = "kubernetes.io/hostname"
SYSTEM_LABELS = ("kubernetes.io/os", "beta.kubernetes.io/os")
PLAIN_RESOURCES = ("cpu", "memory", "ephemeral-storage", f"{OUR_DOMAIN}/")


def containers(spec: ObjectFields) -> tuple[Container, ...]:
    if not spec.parts("containers"):
        raise spec.fault("containers", "a list of containers")
    found = [
        _container(one, ContainerRole.SIDECAR if one.get("restartPolicy") == "Always" else ContainerRole.INIT)
        for one in spec.parts("initContainers")
    ]
    found += [_container(one, ContainerRole.APP) for one in spec.parts("containers")]
    if whole := spec.part("resources"):
        requests, limits = whole.part("requests").resources(), whole.part("limits").resources()
        # The pod's limit stands in only where no container asks for anything.
        cpu = 0.0 if any(one.requests.cpu for one in found) else limits.cpu
        memory = 0.0 if any(one.requests.memory for one in found) else limits.memory
        found.append(
            Container("pod", ContainerRole.POD, CpuAndMemory(requests.cpu or cpu, requests.memory or memory), limits)
        )
    if overhead := spec.part("overhead"):
        found.append(Container("overhead", ContainerRole.OVERHEAD, overhead.resources(), CpuAndMemory(), injected=True))
    return tuple(found)


def _container(container: ObjectFields, role: ContainerRole) -> Container:
    """Read a container. A limit stands in for a missing request, but not for one of 0."""
    given, limits = container.part("resources", "requests"), container.part("resources", "limits")
    most = limits.resources()
    requests = ObjectFields({**limits.values, **given.values}, given.path).resources()
    return Container(container.name("name"), role, requests, most)


def own_anti_affinity(pod: ObjectFields, namespace: str) -> list[ObjectFields]:
    """The required terms that keep a pod off any node that has one like it."""
    labels = pod.part("metadata", "labels")
    terms = pod.part("spec", "affinity", "podAntiAffinity").parts(REQUIRED)
    return [
        term for term in terms if term.get("topologyKey") == HOSTNAME and selects(term, namespace, labels, namespace)
    ]


def selects(term: ObjectFields, own_namespace: str, labels: ObjectFields, namespace: str) -> bool:
    """Whether the term applies to a pod with these labels. A selector of namespaces is taken to match."""
    if term.get("labelSelector") is None:
        return False
    if term.get("namespaceSelector") is None and namespace not in (term.choices("namespaces") or [own_namespace]):
        return False
    selector = term.part("labelSelector")
    if any(labels.get(key) != value for key, value in selector.part("matchLabels").values.items()):
        return False
    return all(_holds(expression, labels) for expression in selector.parts("matchExpressions"))


def _holds(expression: ObjectFields, labels: ObjectFields) -> bool:
    value = labels.get(str(expression.get("key")))
    match expression.get("operator"):
        case "In":
            return value in expression.choices("values")
        case "NotIn":
            return value not in expression.choices("values")
        case "Exists":
            return value is not None
        case "DoesNotExist":
            return value is None
    raise expression.fault("operator", "In, NotIn, Exists or DoesNotExist")


def rules(pod: ObjectFields, namespace: str) -> frozenset[PlacementRule]:
    spec = pod.part("spec")
    affinity = spec.part("affinity")
    parts = [*spec.parts("containers"), *spec.parts("initContainers")]
    selector = spec.part("nodeSelector").values
    node_terms = affinity.part("nodeAffinity", REQUIRED).parts("nodeSelectorTerms")
    node_keys = [
        one.get("key") for term in node_terms for one in term.parts("matchExpressions") + term.parts("matchFields")
    ]
    apart = affinity.part("podAntiAffinity").parts(REQUIRED)
    spread = spec.parts("topologySpreadConstraints")
    asked = [name for part in parts for side in ("requests", "limits") for name in part.part("resources", side).values]
    applies = {
        PlacementRule.SELECTOR: any(key not in SYSTEM_LABELS or value != "linux" for key, value in selector.items()),
        PlacementRule.NODE_AFFINITY: any(key != POOL_LABEL for key in node_keys),
        PlacementRule.TOLERATIONS: not all(map(_is_routine, spec.parts("tolerations"))),
        PlacementRule.POD_AFFINITY: bool(affinity.part("podAffinity").parts(REQUIRED)),
        PlacementRule.ANTI_AFFINITY: len(apart) > len(own_anti_affinity(pod, namespace)),
        PlacementRule.SPREAD: any(one.get("whenUnsatisfiable") != "ScheduleAnyway" for one in spread),
        PlacementRule.VOLUMES: any(volume.get("persistentVolumeClaim") for volume in spec.parts("volumes")),
        PlacementRule.HOST_PORTS: any(port.get("hostPort") for part in parts for port in part.parts("ports")),
        PlacementRule.DEVICES: bool(spec.get("resourceClaims"))
        or not all(name.startswith(PLAIN_RESOURCES) for name in asked),
    }
    return frozenset(rule for rule, found in applies.items() if found)


def _is_routine(toleration: ObjectFields) -> bool:
    """Whether this is a toleration of a node's condition, which Kubernetes adds by itself."""
    return str(toleration.get("key")).startswith("node.kubernetes.io/")
