"""Size flexibility: which machines share a reservation, and how much of it each one takes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from engine.inputs.providers.bill import AWS, AZURE, PoolFacts
from engine.inputs.providers.machines import machine_key

AWS_UNITS = {"nano": 0.25, "micro": 0.5, "small": 1.0, "medium": 2.0, "large": 4.0}
METAL_FAMILIES = {
    32: "a1",
    96: "m5zn z1d x2iezn",
    128: "c6g c6gd c6gn c7g c7gd c7gn i3 m6g m6gd m7g m7gd r6g r6gd r7g r7gd x2gd",
    144: "c5n",
    192: "c5 c5d i3en m5 m5d m5dn m5n r5 r5b r5d r5dn r5n",
    256: "c6i c6id c6in i4i m6i m6id m6idn m6in r6i r6id r6idn r6in x2idn x2iedn",
    384: "c6a m6a r6a",
}
METAL_UNITS = {family: units for units, families in METAL_FAMILIES.items() for family in families.split()}
# Families whose sizes are not priced in proportion. Their reservations cover one size.
AWS_ONE_SIZE = re.compile(r"g[4-9]|gr\d|p[5-9]|inf|trn|hpc|u-|u\d")
AZURE_NAME = re.compile(r"(?P<series>[a-z]+)(?P<count>\d+)(?P<features>[a-z]*)(?:v(?P<version>\d))?")
AZURE_DV2_RATIOS = {1: 1, 2: 2, 3: 4, 4: 8, 5: 16, 11: 1, 12: 2, 13: 4, 14: 8, 15: 10}
AZURE_E64_V3 = 57.6  # priced at nine tenths of twice an E32 v3
# Groups whose ratios do not follow the vCPUs, from InstanceSizeFlexibility.csv in Microsoft's FinOps toolkit. It no
# longer lists most of the first B series, whose ratios here are those of its prices.
B_V2_LOW_MEMORY = {2: 4, 4: 14.15, 8: 28.3, 16: 56.7, 32: 113.3}
B_V2 = {2: 8, 4: 15.96, 8: 32.02, 16: 64.04, 32: 127.98}
AZURE_LISTED: dict[str, dict[str, Mapping[int, float]]] = {
    "Bsv2": {"b{}tsv2": {2: 1}, "b{}lsv2": B_V2_LOW_MEMORY, "b{}sv2": B_V2},
    "Basv2": {"b{}atsv2": {2: 1}, "b{}alsv2": B_V2_LOW_MEMORY, "b{}asv2": B_V2},
    "Bpsv2": {"b{}ptsv2": {2: 1}, "b{}plsv2": B_V2_LOW_MEMORY, "b{}psv2": B_V2},
    "BS": {"b{}ls": {1: 1}, "b{}s": {1: 2, 2: 8}},
    "BS High Memory": {"b{}ms": {1: 1, 2: 4, 4: 8, 8: 16, 12: 24, 16: 32, 20: 40}},
    "MS": {"m{}": {64: 1, 128: 2}, "m{}s": {64: 1, 128: 2}},
    "MS Fractional High Memory": {"m{}ms": {8: 1, 16: 2, 32: 4}},
    "MS Fractional Large": {"m{}ls": {32: 1, 64: 1.9}},
    "MS High Memory": {"m{}m": {64: 1, 128: 2.6}, "m{}ms": {64: 1, 128: 2.6}},
    "NCads A100 v4": {"nc{}adsa100v4": {24: 1, 48: 2, 96: 4}},
    "NCas T4 v3": {"nc{}ast4v3": {4: 1, 8: 1.43, 16: 2.29, 64: 8.27}},
    "NVads A10 v5": {"nv{}adsa10v5": {6: 1, 12: 2, 18: 3.52, 36: 7.05, 72: 14.36}, "nv{}admsa10v5": {36: 9.96}},
}


@dataclass(frozen=True)
class SizeGroup:
    """The machines that one reservation spans, and one machine's weight among them."""

    name: str
    units: float


AZURE_GROUPS = {
    name.format(count): SizeGroup(group, ratio)
    for group, names in AZURE_LISTED.items()
    for name, ratios in names.items()
    for count, ratio in ratios.items()
}


def size_group(pool: PoolFacts) -> SizeGroup | None:
    """The machines that share a reservation with this one. None if it covers one size, or the ratios are unknown."""
    if pool.provider == AWS:
        return _aws_group(pool)
    if pool.provider == AZURE:
        return _azure_group(pool.machine)
    return None


def units_of(pool: PoolFacts) -> float:
    group = size_group(pool)
    return group.units if group else 1.0


def _aws_group(pool: PoolFacts) -> SizeGroup | None:
    family, _, size = pool.machine.partition(".")
    if pool.system != "Linux" or pool.tenancy != "Shared" or AWS_ONE_SIZE.match(family):
        return None
    if multiple := re.fullmatch(r"(\d*)xlarge|metal-(\d+)xl", size):
        return SizeGroup(family, 8.0 * int(multiple[1] or multiple[2] or 1))
    units = METAL_UNITS.get(family) if size == "metal" else AWS_UNITS.get(size)
    return SizeGroup(family, units) if units else None


def _azure_group(machine: str) -> SizeGroup | None:
    """An Azure size's group. One with constrained cores weighs as much as its parent, and isolated ones have none."""
    key = re.sub(r"-\d+", "", machine_key(machine))
    if key in AZURE_GROUPS:
        return AZURE_GROUPS[key]
    name = AZURE_NAME.fullmatch(key)
    if not name or "i" in name["features"]:
        return None
    series, count, version = name["series"], int(name["count"]), int(name["version"] or 1)
    group = series.upper() + name["features"] + (f"v{version}" if version > 1 else "")
    if series in ("d", "ds") and version < 3:
        if count not in AZURE_DV2_RATIOS:
            return None
        return SizeGroup(group if count < 11 else f"{group} High Memory", AZURE_DV2_RATIOS[count])
    if (series, count, version) == ("e", 64, 3):
        return SizeGroup(group, AZURE_E64_V3)
    if series in ("d", "e", "f", "l", "np") or (series in ("dc", "ec") and version > 2):
        return SizeGroup(group, count)
    return None
