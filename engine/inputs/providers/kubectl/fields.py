"""Checked access to a Kubernetes object. A fault names the field and never quotes it, as it could be a secret."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from engine.core.errors import InputError
from engine.inputs.providers.kubectl.cluster import CpuAndMemory
from engine.inputs.providers.kubernetes import GIB

COMMAND = "kubectl get deployments,statefulsets,daemonsets,pods,nodes --all-namespaces -o json"
SAVE_AGAIN = f"Save the output of `{COMMAND}`."
NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,252}")
NAMESPACE = re.compile(r"[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?")
QUANTITY = re.compile(r"\+?((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)([KMGTPE]i|[numkMGTPE]|)")
SUFFIXES = (
    {"n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}
    | {letter: 1000.0**power for power, letter in enumerate("kMGTPE", start=1)}
    | {f"{letter}i": 1024.0**power for power, letter in enumerate("KMGTPE", start=1)}
)
LARGEST_QUANTITY = 1e18
LARGEST_COUNT = 10**7


@dataclass(frozen=True, repr=False)
class ObjectFields:
    """A JSON object, and the path to it. A missing object or list is an empty one."""

    values: Mapping[str, object]
    path: str

    def __bool__(self) -> bool:
        return bool(self.values)

    def get(self, key: str) -> object:
        return self.values.get(key)

    def part(self, *keys: str) -> ObjectFields:
        found = self
        for key in keys:
            value = found.get(key) or {}
            if not isinstance(value, dict):
                raise found.fault(key, "an object")
            found = ObjectFields(value, f"{found.path}.{key}")
        return found

    def parts(self, key: str) -> list[ObjectFields]:
        values = self.get(key) or []
        if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
            raise self.fault(key, "a list of objects")
        return [ObjectFields(value, f"{self.path}.{key}[{place}]") for place, value in enumerate(values)]

    def choices(self, key: str) -> list[object]:
        values = self.get(key) or []
        if not isinstance(values, list):
            raise self.fault(key, "a list")
        return values

    def name(self, key: str, default: str | None = None) -> str:
        value = self.get(key)
        if not value and default is not None:
            return default
        if not isinstance(value, str) or not NAME.fullmatch(value):
            raise self.fault(key, "a Kubernetes name")
        return value

    def namespace(self) -> str:
        name = self.name("namespace", "default")
        if not NAMESPACE.fullmatch(name):
            raise self.fault("namespace", "a Kubernetes namespace")
        return name

    def count(self, key: str, default: int) -> int:
        value = default if self.get(key) is None else self.quantity(key)
        if value != int(value) or value > LARGEST_COUNT:
            raise self.fault(key, f"a whole number up to {LARGEST_COUNT:,}")
        return int(value)

    def quantity(self, key: str) -> float:
        if self.get(key) is None:
            return 0.0
        written = QUANTITY.fullmatch(str(self.get(key)).strip()[:100])
        if not written or (value := float(written[1]) * SUFFIXES[written[2]]) > LARGEST_QUANTITY:
            raise self.fault(key, "a quantity such as 2, 250m or 512Mi")
        return value

    def resources(self) -> CpuAndMemory:
        return CpuAndMemory(self.quantity("cpu"), self.quantity("memory") / GIB)

    def fault(self, key: str, wanted: str) -> InputError:
        return InputError(f"The field {self.path}.{key} is not {wanted}.", SAVE_AGAIN)
