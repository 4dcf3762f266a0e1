import json
import os
import socket
import tracemalloc
from datetime import date
from urllib.parse import unquote

import pytest

from engine.core.budget import STOP, Budget
from engine.inputs import fetching
from engine.inputs.fetching import addresses, download, fetch_rates
from engine.inputs.fetching.addresses import FetchError
from engine.inputs.providers.bill import AWS, AZURE, GOOGLE, PoolFacts
from tests.inputs.fetching.builders import (
    EC2_FILE,
    PLAN_FILE,
    PLAN_INDEX,
    RETAIL,
    aws_pool,
    azure_pool,
    bill_of,
    fetch,
    items,
    meter_id,
    price_server,
    rows,
    status,
)


def cut_short(handler, body):
    handler.reply(200, b"".join(body.splitlines(keepends=True)[:7]), {"Content-Length": len(body)})


def stall(handler, body):
    cut_short(handler, body)
    handler.server.closing.wait(30)


@pytest.mark.parametrize("provider", [AWS, AZURE])
def test_tests_have_no_default_address_to_fall_back_on(monkeypatch, provider):
    monkeypatch.delenv(addresses.VARIABLES[provider])
    with pytest.raises(FetchError, match="switched off"):
        addresses.base_address(provider)


def test_processes_that_tests_start_inherit_the_switch():
    assert [os.environ[variable] for variable in addresses.VARIABLES.values()] == ["off", "off"]


def test_the_hosts_address_must_be_a_web_address(monkeypatch):
    monkeypatch.setenv(addresses.VARIABLES[AWS], "prices")
    with pytest.raises(FetchError, match="CLOUDPLAN_AWS_PRICES_URL"):
        addresses.base_address(AWS)


def test_each_file_is_named_with_its_date(prices, monkeypatch):
    monkeypatch.setattr(fetching, "today", lambda: date(2026, 11, 5))
    assert [source.name for source in fetch_rates(bill_of(aws_pool(), azure_pool()), Budget(60))] == [
        "aws-ec2-us-east-1-2026-11-05.csv",
        "aws-savings-plans-us-east-1-2026-11-05.csv",
        "azure-westeurope-2026-11-05.json",
    ]


def test_the_price_list_is_cut_to_the_bills_pools(prices):
    kept = rows(fetch(aws_pool()).sources[0])[["usageType", "operation", "PricePerUnit"]]
    assert kept.to_numpy().tolist() == [["BoxUsage:m5.large", "RunInstances", price] for price in (0.1, 0.06)]


def test_a_pool_without_a_usage_type_gets_every_system_of_its_machine(prices):
    plans = rows(fetch(aws_pool(usage_type="", operation="")).sources[1])
    assert list(plans["DiscountedSKU"]) == ["m5.large-Linux", "m5.large-Windows"]


def test_fargate_needs_only_the_plan_rates(prices):
    usage_type = "USE1-Fargate-vCPU-Hours:perCPU"
    pool = PoolFacts("Fargate", AWS, "Fargate", "us-east-1", usage_type=usage_type, operation="FargateTask")
    assert [list(rows(source)["DiscountedRate"]) for source in fetch(pool).sources] == [[0.028]]


def test_a_large_file_is_never_held_whole(prices):
    whole = prices.files[EC2_FILE]
    unwanted = whole.splitlines(keepends=True)[-1].replace(b"Windows, ", b"x" * 2000)
    prices.files[EC2_FILE] = whole + unwanted * 10_000
    tracemalloc.start()
    try:
        fetch(aws_pool())
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < len(prices.files[EC2_FILE]) / 3


def test_azures_pages_and_batches_are_joined_without_repeats(prices):
    sizes = range(2, 26, 2)
    found = items(fetch(*(azure_pool(f"Standard_D{size}s_v5", meter_id=meter_id(size)) for size in sizes)))
    assert sorted((item["meterName"], item.get("reservationTerm", "")) for item in found) == sorted(
        (f"D{size}s v5", term) for size in sizes for term in ("", "1 Year", "3 Years")
    )


def test_azure_is_asked_in_the_bills_currency(prices):
    assert {item["currencyCode"] for item in items(fetch(azure_pool(), currency="EUR"))} == {"EUR"}


@pytest.mark.parametrize(
    ("pool", "currency", "words"),
    [
        (PoolFacts("N2 vCPU", GOOGLE, region="us-central1"), "USD", "Google has no price endpoint"),
        (PoolFacts("web"), "USD", "no usable provider, region and machine for 1 pool (web)"),
        (aws_pool(), "EUR", "the bill is in EUR"),
        (aws_pool(region="cn-north-1"), "USD", "lists no price for m5.large"),
        (aws_pool("z9.large"), "USD", "lists no price for z9.large"),
    ],
)
def test_a_pool_that_is_left_out_is_explained(prices, pool, currency, words):
    assert words in " ".join(fetch(pool, azure_pool(), currency=currency).notes)


def test_a_google_bill_is_told_why_nothing_comes(prices):
    with pytest.raises(FetchError, match="Google has no price endpoint"):
        fetch(PoolFacts("N2 vCPU", GOOGLE, region="us-central1"))


@pytest.mark.parametrize(
    "pool",
    [
        aws_pool(region="../odd"),
        azure_pool("Standard_D4s_v5", region="odd' or 'a"),
        azure_pool("odd' or armSkuName ne '"),
        azure_pool("", meter_id="odd&$skip=1"),
    ],
)
def test_odd_text_in_a_bill_never_enters_an_address(prices, pool):
    fetch(pool, azure_pool())
    assert "odd" not in unquote(" ".join(prices.requests))


def test_links_and_redirects_cannot_lead_to_another_server(monkeypatch, tmp_path):
    with price_server(monkeypatch, tmp_path) as other, price_server(monkeypatch, tmp_path) as prices:
        prices.next_page = f"{other.address}{RETAIL}?$skip={{skip}}"
        fetch(azure_pool())
        prices.faults[EC2_FILE] = [status(302, Location=other.address + EC2_FILE)]
        with pytest.raises(FetchError, match="redirect"):
            fetch(aws_pool())
        link = other.address + PLAN_FILE.replace(".csv", ".json")
        prices.files[PLAN_INDEX] = json.dumps({"regions": [{"regionCode": "us-east-1", "versionUrl": link}]}).encode()
        with pytest.raises(FetchError, match="its link"):
            fetch(aws_pool())
    assert other.requests == []


def test_a_link_that_goes_round_in_circles_is_refused(prices):
    prices.next_page = f"{prices.address}{RETAIL}?$skip=2"
    with pytest.raises(FetchError, match="later page"):
        fetch(azure_pool())


@pytest.mark.parametrize("fault", [status(503), status(429), cut_short])
def test_a_passing_fault_is_tried_again(prices, fault):
    prices.faults[EC2_FILE] = [fault] * 3
    assert len(rows(fetch(aws_pool()).sources[0])) == 2


def test_a_pause_that_the_provider_asks_for_is_kept(prices, monkeypatch):
    pauses = []
    monkeypatch.setattr(STOP, "wait", pauses.append)
    prices.faults[RETAIL] = [status(429, **{"Retry-After": 7})]
    fetch(azure_pool())
    assert pauses == [7]


@pytest.mark.parametrize(
    ("faults", "words"),
    [([status(503)] * 4, "HTTP error 503"), ([status(403)], "HTTP error 403"), ([cut_short] * 4, "breaking off")],
)
def test_a_lasting_fault_is_reported(prices, faults, words):
    prices.faults[EC2_FILE] = list(faults)
    with pytest.raises(FetchError, match=words):
        fetch(aws_pool())


@pytest.mark.parametrize("path", [EC2_FILE, PLAN_INDEX, RETAIL])
def test_a_sign_in_page_is_not_taken_for_prices(prices, path):
    prices.faults[path] = [lambda handler, body: handler.reply(200, b"<html>Sign in</html>")]
    with pytest.raises(FetchError, match="not in the documented form"):
        fetch(aws_pool(), azure_pool())


def test_offline_says_so(prices, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # held, so that nothing else can listen there
        monkeypatch.setenv(addresses.VARIABLES[AWS], f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(FetchError, match="may be offline"):
            fetch(aws_pool())


def test_a_stalled_download_ends_at_the_time_limit(prices):
    prices.faults[EC2_FILE] = [stall]
    with pytest.raises(FetchError, match=r"time limit of 0\.3 s"):
        fetch_rates(bill_of(aws_pool()), Budget(0.3))


def test_cancelling_stops_a_download_under_way(prices, monkeypatch):
    def cancel_once_bytes_come(progress):
        if progress.message.startswith("Fetching AWS's Savings Plans") and progress.message.endswith("MB"):
            STOP.set()

    monkeypatch.setattr(download, "REPORT_EVERY", 0)
    try:
        with pytest.raises(FetchError, match="Stopped while fetching AWS's Savings Plans rates for us-east-1"):
            fetch_rates(bill_of(aws_pool()), Budget(60, cancel_once_bytes_come))
    finally:
        STOP.clear()
