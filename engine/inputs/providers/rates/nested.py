"""Loads the providers' nested JSON price files as tables with the columns of their CSV forms."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Set
from typing import Any

import pandas as pd

from engine.core.errors import InputError
from engine.inputs.providers.fences import unfenced
from engine.inputs.providers.rates.aws_bulk import narrow_table
from engine.inputs.tables.binary_formats import cell_text
from engine.inputs.tables.decoding import decode, unpack
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.json_format import json_documents
from engine.inputs.tables.limits import check_shape
from engine.inputs.tables.loading import load_table
from engine.inputs.tables.source import Source
from engine.inputs.tables.table import Table

Record = dict[str, Any]
JSON_START = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*[\[{]")
AZURE_FIELDS = (
    *("currencyCode", "retailPrice", "armRegionName", "effectiveStartDate", "meterId", "meterName", "productName"),
    *("skuName", "serviceName", "unitOfMeasure", "type", "armSkuName", "reservationTerm"),
)
PLAN_COLUMNS = (
    *("Product Family", "PurchaseOption", "LeaseContractLength", "DiscountedUsageType", "DiscountedOperation"),
    *("DiscountedRegionCode", "DiscountedRate", "Currency"),
)
PRICE_COLUMNS = (
    *("SKU", "OfferTermCode", "TermType", "usageType", "operation", "Region Code", "MarketOption"),
    *("LeaseContractLength", "PurchaseOption", "OfferingClass", "Unit", "StartingRange", "Currency", "PricePerUnit"),
)


def load_rate_table(source: Source, dialogue: Dialogue, vocabulary: Set[str]) -> Table:
    """Any rate file as a table. For nested JSON, a row's number counts its prices from 1."""
    data = unfenced(unpack(source.data))
    if (table := narrow_table(source.name, data, (*PLAN_COLUMNS, *PRICE_COLUMNS), dialogue)) is not None:
        return table
    cells = _nested_cells(decode(data, dialogue), dialogue) if JSON_START.match(data) else None
    if cells is None:
        return load_table(Source(source.name, data), dialogue, vocabulary)
    if cells.empty:
        raise InputError("The JSON holds no prices.", "Check the filters of the command that made it.")
    check_shape(*cells.shape)
    return Table(source.name, cells.set_axis(pd.RangeIndex(1, len(cells) + 1)).fillna(""), dialogue)


def _nested_cells(text: str, dialogue: Dialogue) -> pd.DataFrame | None:
    try:
        if '"discountedRate"' in text and '"terms"' in text:
            rows = (row for document in json_documents(text) for row in _plan_rows(document))
            return pd.DataFrame(rows, columns=PLAN_COLUMNS, dtype="str")
        if '"priceDimensions"' in text:
            rows = (row for document in json_documents(text) for row in _price_rows(document))
            return pd.DataFrame(rows, columns=PRICE_COLUMNS, dtype="str")
        if '"savingsPlan"' in text and '"armSkuName"' in text:
            return _azure_cells(json_documents(text), dialogue)
    except (AttributeError, KeyError, TypeError):
        fault = "The JSON looks like a provider's price file, but parts of it are missing or out of place."
        raise InputError(fault, "Download it again, or give it as CSV.") from None
    return None


def _plan_rows(document: Record) -> Iterator[tuple[object, ...]]:
    products = {product["sku"]: product for product in document["products"]}
    for term in document["terms"]["savingsPlan"]:
        product = products[term["sku"]]
        plan = (
            product["productFamily"],
            product["attributes"]["purchaseOption"],
            term["leaseContractLength"]["duration"],
        )
        for rate in term["rates"]:
            subject = (rate["discountedUsageType"], rate.get("discountedOperation"), rate.get("discountedRegionCode"))
            yield (*plan, *subject, rate["discountedRate"]["price"], rate["discountedRate"].get("currency"))


def _price_rows(document: Record) -> Iterator[tuple[object, ...]]:
    for term_type, by_sku in document["terms"].items():
        for sku, offers in by_sku.items():
            traits = document["products"][sku]["attributes"]
            subject = [traits.get(key, "") for key in ("usagetype", "operation", "regionCode", "marketoption")]
            for code, offer in offers.items():
                terms = offer.get("termAttributes", {})
                lease = [terms.get(key, "") for key in ("LeaseContractLength", "PurchaseOption", "OfferingClass")]
                for price in offer["priceDimensions"].values():
                    for amount in price["pricePerUnit"].items():
                        yield (
                            sku,
                            code,
                            term_type,
                            *subject,
                            *lease,
                            price["unit"],
                            price.get("beginRange", ""),
                            *amount,
                        )


def _azure_cells(pages: list[Any], dialogue: Dialogue) -> pd.DataFrame:
    """Azure's prices as a table, from the API's pages, a list of them, or the items alone."""
    entries = [entry for page in pages for entry in (page if isinstance(page, list) else [page])]
    if entries[-1].get("NextPageLink"):
        dialogue.warn("The file ends with a link to a further page, so it holds only part of the data.")
    items = [item for entry in entries for item in entry.get("Items", entry.get("items", [entry]))]
    rows = [
        [*(" ".join(cell_text(item.get(name)).split()) for name in AZURE_FIELDS), json.dumps(item.get("savingsPlan"))]
        for item in items
    ]
    return pd.DataFrame(rows, columns=[*AZURE_FIELDS, "savingsPlan"], dtype="str")
