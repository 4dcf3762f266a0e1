"""The kind "rates": Cloudplan's own table, and the providers' files."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.core.exports import csv_text
from engine.inputs.providers.bill import AWS, GOOGLE, HeldCommitment, PoolFacts, RevealedRate
from engine.inputs.providers.exports.aws import fargate_pool
from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.questions.portfolio.pricing import price_bill, rates_table
from tests.portfolio.pricing.builders import (
    COMPUTE_1Y,
    HEADER,
    JANUARY,
    azure,
    bill_of,
    book_of,
    by_name,
    ec2,
    google,
    price_list_csv,
    priced_of,
    reading_of,
    retail_item,
    retail_json,
    savings_plans_csv,
    savings_plans_json,
)

LARGE = ec2("m5.large", 0.096)
LISTED = "on-demand,on-demand,1,,a,1\n"
PLAN_ROW = ("BoxUsage:m5.large", "RunInstances", "ComputeSavingsPlans", 1, "No Upfront", 0.071)
VANTAGE = "API Name,vCPUs,On Demand,Linux Reserved cost\nm5.large,2 vCPUs,$0.096 hourly,$0.060 hourly\n"
RESERVED = "m5 Linux Reserved Instances, us-east-1, 1 year, No Upfront"


def test_a_table_keeps_its_order_and_gains_nothing_assumed():
    rows = f'z,compute-plan,12,0.001,"{LARGE.name}",0.07\na,compute-plan,12,0.001,"{LARGE.name}",0.08\n'
    assert list(by_name(priced_of(bill_of({LARGE: 1}), HEADER + rows))) == ["z", "a"]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("p,plan,12,0.001,a,0.7", "kind"),
        ("p,compute-plan,,0.001,a,0.7", "term_months"),
        ("p,compute-plan,12.5,0.001,a,0.7", "term_months"),
        ("p,compute-plan,12,0,a,0.7", "step"),
        ("p,compute-plan,12,0.001,,0.7", "pool"),
        ("p,compute-plan,12,0.001,a,-1", "rate"),
        ("p,compute-plan,12,0.001,a,", "rate"),
        (",compute-plan,12,0.001,a,0.7", "commitment"),
        ("on-demand,on-demand,1,,a,2", "rate"),
    ],
)
def test_a_faulty_row_is_named(row, column):
    error = reading_of(HEADER + LISTED + row).error
    assert error.file == "rates1.csv"
    assert error.row == 3
    assert error.column == column


def test_a_commitment_cannot_have_two_terms():
    error = reading_of(HEADER + "p,compute-plan,12,0.001,a,0.7\np,compute-plan,36,0.001,b,0.5").error
    assert error.row == 3
    assert error.column == "term_months"


def test_two_tables_join_a_commitments_pools():
    book = book_of(HEADER + "p,compute-plan,12,0.001,a,0.7", HEADER + "p,compute-plan,12,0.001,b,0.6")
    assert book.table.commitments[0].rates == {"a": 0.7, "b": 0.6}


def test_files_in_two_currencies_are_refused():
    assert "EUR" in str(reading_of(HEADER + "on-demand,on-demand,1,,a,€1", savings_plans_csv(PLAN_ROW)).error)


def test_rates_in_another_currency_than_the_bill_are_refused():
    with pytest.raises(InputError, match="in USD, and the bill is in EUR"):
        priced_of(bill_of({LARGE: 1}, currency="EUR"), savings_plans_csv(PLAN_ROW))


@pytest.mark.parametrize("write", [savings_plans_csv, savings_plans_json])
def test_savings_plans_rates_join_on_usage_type_and_operation(write):
    windows = ("BoxUsage:m5.large", "RunInstances:0002", "ComputeSavingsPlans", 1, "No Upfront", 0.09)
    tokyo = ("APN1-BoxUsage:m5.large", "RunInstances", "ComputeSavingsPlans", 1, "No Upfront", 0.08)
    plan = by_name(priced_of(bill_of({LARGE: 1}), write(PLAN_ROW, windows, tokyo)))[COMPUTE_1Y]
    assert plan.rates == {LARGE.name: 0.071}
    assert plan.assumed == frozenset()


def test_fargate_joins_on_usage_type_alone():
    usage_type = "USE1-Fargate-vCPU-Hours:perCPU"
    pool = PoolFacts("Fargate", AWS, "Fargate", usage_type=usage_type, operation="FargateTask", list_price=0.04)
    rates = savings_plans_csv((usage_type, "", "ComputeSavingsPlans", 1, "No Upfront", 0.032))
    assert by_name(priced_of(bill_of({pool: 1}), rates))[COMPUTE_1Y].rates == {"Fargate": 0.032}


def test_a_partial_upfront_reservation_adds_its_two_rows():
    offer = ("m5.large", "1yr", "Partial Upfront", "standard")
    rates = price_list_csv((*offer, "Hrs", 0.03), (*offer, "Quantity", 175.2))
    reservation = priced_of(bill_of({LARGE: 1}), rates).tariff.ordered[0]
    assert reservation.step == pytest.approx(0.05)
    assert reservation.upfront_share == pytest.approx(0.4)


def test_half_of_a_reserved_offer_is_not_sold():
    rates = price_list_csv(
        ("m5.large", "", "", "", "Hrs", 0.096), ("m5.large", "1yr", "Partial Upfront", "standard", "Hrs", 0.03)
    )
    assert {c.kind for c in priced_of(bill_of({LARGE: 1}), rates).tariff.commitments} == {"compute-plan"}


def test_the_price_list_in_json_gives_list_prices():
    attributes = {"usagetype": "BoxUsage:m5.large", "operation": "RunInstances", "regionCode": "us-east-1"}
    offer = {"priceDimensions": {"d": {"unit": "Hrs", "pricePerUnit": {"USD": "0.096"}}}}
    text = json.dumps({"products": {"S": {"attributes": attributes}}, "terms": {"OnDemand": {"S": {"T": offer}}}})
    assert priced_of(bill_of({ec2("m5.large"): 1}), text).tariff.list_prices == {LARGE.name: 0.096}


def test_a_price_file_with_parts_missing_is_refused():
    assert "parts of it are missing" in str(reading_of('{"terms": {"savingsPlan": [{"discountedRate": 1}]}}').error)


def test_an_azure_machine_listed_without_a_plan_rate_gets_no_plan():
    covered, old = azure("Standard_D2s_v5", 0.1), azure("Standard_A1", 0.06)
    rates = retail_json(retail_item(covered.machine, 0.1, plans={"1 Year": 0.07}), retail_item(old.machine, 0.06))
    assert priced_of(bill_of({covered: 1, old: 1}), rates).unmatched["pool"].tolist() == [old.name]


def test_a_vantage_export_is_used_only_where_its_list_price_matches():
    tokyo = ec2("m5.large", 0.124, region="ap-northeast-1")
    priced = priced_of(bill_of({LARGE: 1, tokyo: 1}), VANTAGE)
    assert [c.name for c in priced.tariff.commitments if c.kind == "reservation"] == [RESERVED]
    assert tokyo.name in priced.warnings[0]


@pytest.mark.parametrize(("answers", "assumed"), [({}, {LARGE.name}), ({"reserved_term": "12"}, set())])
def test_a_vantage_rate_is_assumed_until_its_term_is_given(answers, assumed):
    priced = price_bill(bill_of({LARGE: 1}), book_of(VANTAGE, **answers), None, JANUARY)
    assert by_name(priced)[RESERVED].assumed == assumed


def test_printed_provider_rates_read_back():
    first = reading_of(savings_plans_csv(PLAN_ROW), VANTAGE).table
    assert csv_text(reading_of(csv_text(first)).table) == csv_text(first)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.001, 90), st.floats(0.3, 0.9), st.sampled_from([0, 0.05]))
def test_the_table_of_rates_reads_back_to_the_same_tariff(price, share, shift):
    price = round(price, 6)
    small, large = ec2("m5.large", price), ec2("m5.xlarge", 2 * price)
    pools = [small, large, azure("Standard_D2s_v5", price, "Windows"), google("N2", "vCPU", price)]
    revealed = [RevealedRate(large.name, "reservation", 36, "Partial Upfront", 2 * price * share)]
    held = [
        HeldCommitment(GOOGLE, "compute-plan", 36, hourly_commitment=2),
        HeldCommitment(AWS, "reservation", 12, count=2, machine="m5.large", zone="us-east-1a"),
    ]
    bill = bill_of(dict.fromkeys([*pools, google("C2", "memory", price)], 3), revealed, held)
    first = priced_of(bill, assumed_shift=shift)
    second = priced_of(bill, csv_text(rates_table(first.tariff, "USD")))
    assert second.tariff.commitments == first.tariff.commitments
    assert second.tariff.list_prices == first.tariff.list_prices
    assert second.tariff.sustained_use == first.tariff.sustained_use
    assert second.held == first.held


def test_pools_that_the_files_miss_are_named_with_their_spend():
    priced = priced_of(bill_of({LARGE: 1, ec2("c5.large", 0.1): 2}), savings_plans_csv(PLAN_ROW))
    assert "'c5.large Linux, us-east-1', at $146.00 a month" in priced.warnings[0]


def test_a_bill_without_usage_types_joins_by_what_its_pools_are():
    machine, fargate = replace(LARGE, usage_type="", operation=""), fargate_pool(True, "", "us-east-1")
    row = ("USE1-Fargate-vCPU-Hours:perCPU", "", "ComputeSavingsPlans", 1, "No Upfront", 0.032)
    bill = bill_of({machine: 1, replace(fargate, list_price=0.04): 1})
    assert list(by_name(priced_of(bill, savings_plans_csv(PLAN_ROW, row)))[COMPUTE_1Y].rates.values()) == [0.071, 0.032]


@pytest.mark.parametrize(("reserved", "offered"), [(0.060, 0), (0.152, 1)])
def test_a_windows_reservation_at_the_linux_price_is_not_offered(reserved, offered):
    export = (
        "API Name,vCPUs,On Demand,Linux Reserved cost,Windows On Demand cost,Windows Reserved cost\n"
        f"m5.large,2 vCPUs,$0.096 hourly,$0.060 hourly,$0.188 hourly,${reserved} hourly\n"
    )
    priced = priced_of(bill_of({ec2("m5.large", 0.188, "Windows"): 1}), export)
    assert [c.kind for c in priced.tariff.commitments].count("reservation") == offered


def test_json_in_a_code_fence_is_read():
    text = retail_json(retail_item("Standard_D2s_v5", 0.1, plans={"1 Year": 0.07}))
    assert book_of(f"```json\n{text}\n```\n").published.equals(book_of(text).published)


def bulk_price_list(starting_range="0", price="0.096"):
    header, row = price_list_csv(("m5.large", "", "", "", "Hrs", price)).splitlines()
    titles = "FormatVersion,v1.0\nDisclaimer,None\nPublication Date,2026-12-01\nVersion,1\nOfferCode,AmazonEC2\n"
    return f"{titles}{header},StartingRange,Memory\n{row},{starting_range},8 GiB\n"


def test_a_first_tier_written_with_a_point_is_kept():
    assert book_of(bulk_price_list("0.0")).published["rate"].tolist() == [0.096]


def test_a_large_price_list_reads_the_same_from_its_needed_columns(monkeypatch):
    whole = book_of(bulk_price_list())
    monkeypatch.setattr("engine.inputs.providers.rates.aws_bulk.LEAST_BYTES", 0)
    monkeypatch.setattr("engine.inputs.providers.rates.nested.load_table", None)
    assert book_of(bulk_price_list()).published.equals(whole.published)


def test_a_fault_in_a_large_price_list_names_its_row(monkeypatch):
    monkeypatch.setattr("engine.inputs.providers.rates.aws_bulk.LEAST_BYTES", 0)
    assert reading_of(bulk_price_list(price="dear")).error.row == 7


def test_a_no_break_space_does_not_hide_an_azure_machine():
    item = retail_item("Standard_D2s_v5", 0.1, plans={"1 Year": 0.07}) | {"serviceName": "Virtual\u00a0Machines"}
    assert set(book_of(retail_json(item)).published["machine"]) == {"Standard_D2s_v5"}


def test_an_export_that_does_not_show_its_provider_asks():
    unclear = VANTAGE.replace("m5.large", "medium-box").replace("Linux Reserved cost", "Linux 1 year cost")
    sources = [Source("rates.csv", unclear.encode())]
    assert "--provider AWS|Azure" in attempt("rates", sources, {}).error.remedy
    assert "Azure" in attempt("rates", sources, {"provider": "Azure"}).dialogue.facts["Format"]
