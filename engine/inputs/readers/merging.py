"""Makes one catalog from several files, and gives sizes to machines that came without."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import listing, plural
from engine.inputs.providers.catalog import Catalog
from engine.inputs.providers.machines import Sizes, machine_key, vcpus_from_name
from engine.inputs.tables.dialogue import Dialogue
from engine.selection.offers import Offer


@dataclass(frozen=True)
class PriceFile:
    name: str
    catalog: Catalog
    sizes: Sizes = field(default_factory=dict)


def merge_catalogs(files: Sequence[PriceFile], dialogue: Dialogue) -> tuple[Catalog, pd.DataFrame]:
    priced = [file for file in files if file.catalog.offers]
    if not priced:
        raise InputError("No column holds a price.", "Add a price column, or give these sizes with Azure's price file.")
    sizes = {key: size for file in files for key, size in file.sizes.items()}
    offers = {
        file.name: file.catalog.offers if file.catalog.sized else _sized(file, sizes, dialogue) for file in priced
    }
    # Two files may price the same machine, as for two regions.
    shared = {name for name, count in Counter(o.name for own in offers.values() for o in own).items() if count > 1}
    merged = [
        replace(offer, name=f"{offer.name} ({PurePath(file).stem})") if offer.name in shared else offer
        for file, own in offers.items()
        for offer in own
    ]
    if shared:
        dialogue.warn(f"{plural(len(shared), 'offer is', 'offers are')} in several files; each is kept.")
    catalog = Catalog(tuple(merged), _currency(priced, dialogue))
    on_demand = sum(offer.on_demand for offer in merged)
    dialogue.facts["Offers"] = f"{on_demand:,} on-demand and {len(merged) - on_demand:,} reserved"
    dialogue.facts["Currency"] = catalog.currency or "not stated"
    return catalog, catalog.table()


def _currency(files: Sequence[PriceFile], dialogue: Dialogue) -> str:
    named = {file.catalog.currency: file.name for file in files if file.catalog.currency}
    if len(named) > 1:
        fault = (
            f"The files are in different currencies: {listing(f'{code} in {name}' for code, name in named.items())}."
        )
        raise InputError(fault, "Convert them to one currency.")
    currency = next(iter(named), "")
    silent = [file.name for file in files if not file.catalog.currency]
    if currency and silent:
        why = f"{listing(silent)} names no currency, while {named[currency]} is in {currency}."
        dialogue.ask("currency", "Currency of all the files", [currency], why)
    return currency


def _sized(file: PriceFile, sizes: Sizes, dialogue: Dialogue) -> tuple[Offer, ...]:
    machines = {offer.name: offer.name.split()[0] for offer in file.catalog.offers}
    known = {name: sizes[machine_key(name)] for name in machines.values() if machine_key(name) in sizes}
    if not known:
        why = (
            "Azure's prices do not give vCPUs, so capacities must be supplied. Add a file of sizes (name,vcpus, or the "
            "output of `az vm list-sizes`), or take them from the machines' names."
        )
        dialogue.ask("capacities", "Capacities", ["from-names"], why)
        known = {name: (vcpus_from_name(name), np.nan) for name in machines.values()}
        dialogue.warn("vCPUs are taken from Azure's size names, and memory is not known.")
    known = {name: size for name, size in known.items() if size[0] > 0}
    if not known:
        raise InputError("No machine's size is known.", "Add a file of sizes: name,vcpus.", file=file.name)
    if missing := sorted(set(machines.values()) - set(known)):
        dialogue.warn(f"Left out {plural(len(missing), 'Azure type')} of unknown size: {listing(missing, 4)}.")
    return tuple(
        replace(offer, capacity=float(size[0]), memory_gb=float(size[1]) if size[1] > 0 else None)
        for offer in file.catalog.offers
        if (size := known.get(machines[offer.name]))
    )
