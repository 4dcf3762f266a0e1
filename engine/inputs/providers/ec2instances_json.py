"""ec2instances.info's instances.json. Reserved prices are effective hourly rates, upfront sum included."""

from __future__ import annotations

import re

import numpy as np

from engine.core.text import listing
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.catalog import Catalog, licence_in, machine_traits, no_offers, priced_offer
from engine.inputs.tables.numbers import numbers
from engine.inputs.tables.table import Table

PRICE = re.compile(
    r"pricing\.(?P<region>[^.]+)\.(?P<system>[^.]+)\."
    r"(?:ondemand|reserved\.yrTerm(?P<years>[13])(?P<kind>Standard|Convertible)\.(?P<payment>no|partial|all)Upfront)"
)
PREPAID = {"no": 0.0, "partial": 0.5, "all": 1.0}


def recognises(table: Table) -> bool:
    return table.has("instance_type", "vCPU") and any(PRICE.fullmatch(header) for header in table.headers)


def read(table: Table) -> Catalog:
    dialogue, columns = table.dialogue, [match for header in table.headers if (match := PRICE.fullmatch(header))]
    regions = sorted({column["region"] for column in columns})
    why = f"The file holds prices for {listing(regions, 40)}."
    region = dialogue.ask("where:region", "Region", regions, why) if len(regions) > 1 else regions[0]
    systems = sorted({column["system"] for column in columns if column["region"] == region})
    system = dialogue.assume("system", "Operating system", systems, "linux" if "linux" in systems else systems[0])
    names = table.names(table.header("instance_type") or "", "machine type").tolist()
    sizes, families = numbers(table, table.header("vCPU") or "").values, table.text("family").tolist()
    memory = numbers(table, header).values if (header := table.header("memory")) else sizes * np.nan
    linux_header = f"pricing.{region}.linux.ondemand"
    linux = numbers(table, linux_header).values * HOURS_PER_MONTH if linux_header in table.headers else sizes * np.nan
    offers = []
    for column in (column for column in columns if (column["region"], column["system"]) == (region, system)):
        term = 12 * int(column["years"]) if column["years"] else 1
        upfront_share = PREPAID[column["payment"] or "no"]
        monthly = numbers(table, column[0]).values * HOURS_PER_MONTH
        for i in np.flatnonzero((monthly > 0) & (sizes > 0)):
            traits = machine_traits(names[i], "AWS", sizes[i], memory[i], families[i])
            label = "convertible" if column["kind"] == "Convertible" else ""
            # AWS's reserved prices include the licence. "dedicated" is Linux on hardware of one's own.
            licence = licence_in(monthly[i], linux[i]) if term == 1 and system != "dedicated" else 0.0
            upfront = monthly[i] * term * upfront_share
            fee = monthly[i] * (1 - upfront_share)
            offers.append(priced_offer(names[i], term, upfront, fee, label, licence, **traits))
    if not offers:
        raise no_offers(f"none has a {system} price in {region}")
    dialogue.facts |= {"Format": "ec2instances.info JSON", "Series": f"{region}, {system}"}
    dialogue.note("Upfront sums are worked back from effective hourly rates; partial upfront is taken as half.")
    return Catalog(tuple(sorted(offers, key=lambda offer: (offer.name.split()[0], offer.term_months))), "USD")
