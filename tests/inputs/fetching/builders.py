"""A loopback server that answers as AWS's and Azure's price endpoints are documented to, with synthetic prices."""

import csv
import io
import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd

from engine.core.budget import Budget
from engine.inputs.fetching import addresses, download, fetch_with_notes
from engine.inputs.providers.bill import AWS, AZURE, Bill, PoolFacts
from engine.portfolio.usage import Usage

EC2 = "/offers/v1.0/aws/AmazonEC2/current"
PLANS = "/savingsPlan/v1.0/aws/AWSComputeSavingsPlan"
EC2_FILE = f"{EC2}/us-east-1/index.csv"
PLAN_INDEX = f"{PLANS}/current/region_index.json"
PLAN_FILE = f"{PLANS}/20261101000000/us-east-1/index.csv"
RETAIL = "/api/retail/prices"
PAGE_SIZE = 2
ON_DEMAND = {"m5.large": 0.1, "m5.xlarge": 0.2, "c5.large": 0.08}
SYSTEMS = {"RunInstances": "Linux", "RunInstances:0002": "Windows"}


def aws_pool(machine="m5.large", **changes):
    facts = {"provider": AWS, "region": "us-east-1", "usage_type": f"BoxUsage:{machine}", "operation": "RunInstances"}
    return PoolFacts(machine, machine=machine, **facts | changes)


def azure_pool(machine="Standard_D2s_v5", **changes):
    return PoolFacts(machine, machine=machine, **{"provider": AZURE, "region": "westeurope"} | changes)


def bill_of(*pools, currency="USD"):
    names = tuple(pool.name for pool in pools)
    usage = Usage(pd.date_range("2026-10-01", periods=24, freq="h"), names, np.ones((len(pools), 24)))
    return Bill(usage, dict(zip(names, pools, strict=True)), currency=currency)


def fetch(*pools, currency="USD", refresh=False):
    return fetch_with_notes(bill_of(*pools, currency=currency), Budget(60), refresh=refresh)


def rows(source):
    return pd.read_csv(io.BytesIO(source.data), skiprows=5, keep_default_na=False)


def items(fetched):
    return json.loads(fetched.sources[0].data)["Items"]


def status(code, **headers):
    return lambda handler, body: handler.reply(code, headers=headers)


def bulk_file(offer, rows):
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerows([("FormatVersion", "v1.0"), ("Disclaimer", "Synthetic, for tests")])
    writer.writerows(
        [("Publication Date", "2026-11-01T00:00:00Z"), ("Version", "20261101000000"), ("OfferCode", offer)]
    )
    writer.writerows([rows[0].keys(), *(row.values() for row in rows)])
    return text.getvalue().encode()


def ec2_rows():
    terms = (("OnDemand", "", "", "", 1), ("Reserved", "1yr", "No Upfront", "standard", 0.6))
    return [
        {
            "SKU": f"{machine}-{system}",
            "OfferTermCode": term_type,
            "TermType": term_type,
            "PriceDescription": f"{system}, {machine}",
            "Unit": "Hrs",
            "PricePerUnit": f"{price * share:.10f}",
            "Currency": "USD",
            "LeaseContractLength": lease,
            "PurchaseOption": payment,
            "OfferingClass": offering_class,
            "Product Family": "Compute Instance",
            "Instance Type": machine,
            "vCPU": "2",
            "Tenancy": "Shared",
            "Operating System": system,
            "License Model": "No License required",
            "usageType": f"{usage}:{machine}",
            "operation": operation,
            "CapacityStatus": status,
            "MarketOption": "OnDemand",
            "Pre Installed S/W": "NA",
            "Region Code": "us-east-1",
        }
        for machine, price in ON_DEMAND.items()
        for operation, system in SYSTEMS.items()
        for usage, status in (("BoxUsage", "Used"), ("UnusedBox", "UnusedCapacityReservation"))
        for term_type, lease, payment, offering_class, share in terms
    ]


def plan_rows():
    covered = [
        ("AmazonEC2", f"BoxUsage:{machine}", operation, machine, price)
        for machine, price in ON_DEMAND.items()
        for operation in SYSTEMS
    ]
    covered.append(("AmazonECS", "USE1-Fargate-vCPU-Hours:perCPU", "", "", 0.04))
    return [
        {
            "SKU": "PLAN",
            "Unit": "Hrs",
            "DiscountedRate": f"{price * 0.7:.6f}",
            "Currency": "USD",
            "DiscountedSKU": f"{machine}-{SYSTEMS.get(operation)}",
            "DiscountedServiceCode": service,
            "DiscountedUsageType": usage_type,
            "DiscountedOperation": operation,
            "PurchaseOption": "No Upfront",
            "LeaseContractLength": "1",
            "LeaseContractLengthUnit": "year",
            "UsageType": "ComputeSP:1yrNoUpfront",
            "Operation": "",
            "Instance Family": "",
            "Product Family": "ComputeSavingsPlans",
            "DiscountedRegionCode": "us-east-1",
            "DiscountedInstanceType": machine,
        }
        for service, usage_type, operation, machine, price in covered
    ]


def meter_id(size):
    return f"00000000-0000-0000-0000-{size:012}"


def retail_items():
    items = []
    for region in ("westeurope", "eastus"):
        for size in range(2, 32, 2):
            name, price = f"D{size}s v5", size * 0.05
            item = {
                "retailPrice": price,
                "armRegionName": region,
                "meterId": meter_id(size),
                "meterName": name,
                "productName": "Virtual Machines Dsv5 Series",
                "skuName": name,
                "serviceName": "Virtual Machines",
                "unitOfMeasure": "1 Hour",
                "type": "Consumption",
                "armSkuName": f"Standard_D{size}s_v5",
            }
            items += [
                item | {"savingsPlan": [{"retailPrice": price * 0.75, "term": "1 Year"}]},
                item | {"skuName": f"{name} Spot", "meterName": f"{name} Spot", "retailPrice": price / 10},
                item | {"type": "DevTestConsumption"},
                item | {"type": "Reservation", "reservationTerm": "1 Year", "retailPrice": price * 0.6 * 8760},
                item | {"type": "Reservation", "reservationTerm": "3 Years", "retailPrice": price * 0.4 * 26280},
            ]
    return items


class PriceServer(ThreadingHTTPServer):
    """`faults[path]` lists what to do with that path's next requests, each a function of the handler and the body."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.faults = [], {}
        self.next_page = f"{self.address}{RETAIL}?$skip={{skip}}"
        self.closing = threading.Event()
        plan_index = [{"regionCode": "us-east-1", "versionUrl": PLAN_FILE.replace(".csv", ".json")}]
        self.files = {
            f"{EC2}/region_index.json": json.dumps({"regions": {"us-east-1": {"regionCode": "us-east-1"}}}).encode(),
            PLAN_INDEX: json.dumps({"regions": plan_index}).encode(),
            EC2_FILE: bulk_file("AmazonEC2", ec2_rows()),
            PLAN_FILE: bulk_file("AmazonComputeSavingsPlan", plan_rows()),
        }

    def retail_page(self, query):
        region, *wanted = re.findall(r"(\w+) eq '([^']*)'", query["$filter"][0])
        currency, skip = query["currencyCode"][0].strip("'"), int(query.get("$skip", [0])[0])
        items = [
            item | {"currencyCode": currency}
            for item in retail_items()
            if item[region[0]] == region[1] and any(item[field] == value for field, value in wanted)
        ]
        link = self.next_page.format(skip=skip + PAGE_SIZE) if skip + PAGE_SIZE < len(items) else None
        return json.dumps({"Items": items[skip : skip + PAGE_SIZE], "NextPageLink": link}).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        url = urlsplit(self.path)
        body = self.server.retail_page(parse_qs(url.query)) if url.path == RETAIL else self.server.files.get(url.path)
        if faults := self.server.faults.get(url.path):
            faults.pop(0)(self, body)
        else:
            self.reply(404 if body is None else 200, body or b"")

    def reply(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def price_server(monkeypatch, folder):
    """Start a server, and point this process and those that it starts at it, with a cache in the folder."""
    with PriceServer() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for variable in addresses.VARIABLES.values():
            monkeypatch.setenv(variable, server.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("CLOUDPLAN_CACHE_DIR", str(folder))
        monkeypatch.setattr(download, "PAUSES", (0, 0, 0))
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
