import io
import json

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from engine.inputs.providers.bill import RevealedRate
from engine.inputs.tables.table import plain
from tests.inputs.bills.builders import (
    M5,
    PLAN,
    amounts,
    as_csv,
    azure,
    bill,
    by_group,
    cur,
    cur_with_plan,
    focus,
    google,
    read,
)

D4 = "D4s v5 Linux, eastus"


def parquet(table):
    file = io.BytesIO()
    pq.write_table(table, file, row_group_size=2)
    return file.getvalue()


def test_covered_usage_counts_once():
    assert amounts(bill(as_csv(*cur_with_plan()))) == {M5: [15, 15, 15]}


def test_a_plan_is_sized_by_its_fee_and_not_by_its_use():
    assert [held.hourly_commitment for held in bill(as_csv(*cur_with_plan())).held] == [0.5]


def test_covered_lines_reveal_their_rate():
    assert bill(as_csv(*cur_with_plan())).revealed == (RevealedRate(M5, "compute-plan", 12, "No Upfront", 0.07),)


def test_a_plan_that_has_ended_is_not_held():
    lines = pd.concat(cur_with_plan()).replace(PLAN["savingsPlan/EndTime"], "2027-01-01T02:00:00Z")
    assert bill(as_csv(lines)).held == ()


def test_a_plan_without_its_fee_lines_gets_a_warning():
    assert "not the full size" in read(as_csv(*cur_with_plan()[:3])).dialogue.warnings[0]


def test_a_reservation_is_found_in_its_monthly_fee():
    terms = {"reservation/ReservationARN": "arn/r-1", "reservation/AmortizedUpfrontFeeForBillingPeriod": 744 * 0.12}
    fee = cur(4 * 744, 0.03, "RIFee", "HeavyUsage:m5.large", more=terms, count=1, step="MS")
    [held] = bill(as_csv(cur(), fee)).held
    assert held.machine == "m5.large"
    assert held.count == 4
    assert held.hourly_commitment == 0.24


@pytest.mark.parametrize(
    ("usage_type", "product", "group"),
    [
        ("USE1-Fargate-ARM-vCPU-Hours:perCPU", "AmazonECS", "Planned"),
        ("Lambda-GB-Second", "AWSLambda", "Planned"),
        ("HostUsage:m5", "AmazonEC2", "Planned"),
        ("SpotUsage:m5.large", "AmazonEC2", "Spot"),
        ("USE1-SpotUsage-Fargate-GB-Hours", "AmazonECS", "Spot"),
        ("USE1-Fargate-Windows-OS-Hours:perCPU", "AmazonECS", "Licences"),
        ("EBSOptimized:m5.large", "AmazonEC2", "Not coverable"),
        ("UnusedBox:m5.large", "AmazonEC2", "Not coverable"),
        ("HostBoxUsage:m5.large", "AmazonEC2", "Not coverable"),
        ("BoxUsage:m5.large", "ElasticMapReduce", "Not coverable"),
        ("InstanceUsage:db.m5.large", "AmazonRDS", "Not coverable"),
    ],
)
def test_aws_usage_types_fall_in_their_group(usage_type, product, group):
    found = bill(as_csv(cur(price=0), cur(usage_type=usage_type, product=product)))
    assert by_group(found)[group] == 3


def test_windows_is_a_pool_of_its_own():
    found = bill(as_csv(cur(), cur(price=0.19, more={"lineItem/Operation": "RunInstances:0002"})))
    assert {pool.system: pool.list_price for pool in found.pools.values()} == {"Linux": 0.1, "Windows": 0.19}


def test_vcpus_come_from_the_product_map_of_a_later_row_group():
    lines = pd.concat([cur(), cur(usage_type="BoxUsage:m5.metal")]).rename(columns=plain)
    maps = pa.array([[("vcpu", "2")]] * 3 + [[("os", "Linux"), ("vcpu", "96")]] * 3, pa.map_(pa.string(), pa.string()))
    found = bill(parquet(pa.Table.from_pandas(lines).append_column("product", maps)))
    assert [pool.vcpus for pool in found.pools.values()] == [2, 96]


def test_a_bill_of_spot_gets_the_true_reason():
    assert "only machines are spot" in str(read(as_csv(cur(usage_type="SpotUsage:m5.large"))).error)


def test_currencies_are_not_added_up():
    error = read(as_csv(cur(), cur(more={"lineItem/CurrencyCode": "EUR"}))).error
    assert '--where "lineItem/CurrencyCode=EUR"' in str(error)


def test_a_monthly_bill_is_refused():
    assert "hourly or daily" in str(read(as_csv(cur(step="MS"))).error)


def test_azure_regions_in_any_spelling_are_one_pool():
    lines = [azure(ResourceLocation=name) for name in ("EastUS", "eastus", "US East")]
    assert amounts(bill(as_csv(*lines))) == {D4: [6, 6]}


@pytest.mark.parametrize("quoted", [0.2, 2.0])
def test_azure_blocks_of_ten_hours(quoted):
    found = bill(as_csv(azure(UnitOfMeasure="10 Hours", PayGPrice=quoted)))
    assert amounts(found)[D4] == [2, 2]
    assert found.pools[D4].list_price == 0.2


def test_azure_list_prices_are_in_the_billing_currency():
    assert bill(as_csv(azure(exchangeRatePricingToBilling=0.9))).pools[D4].list_price == 0.18


def test_azure_translated_headers_with_decimal_commas():
    lines = azure(dates=("13.01.2027", "14.01.2027")).rename(columns=lambda name: f"Spalte {len(name)} ({name})")
    assert bill(as_csv(lines, sep=";", decimal=",")).pools[D4].paid_price == 0.18


@pytest.mark.parametrize("dates", [("12/01/2027", "13/01/2027"), ("11/01/2027", "12/01/2027")])
def test_dates_resaved_with_the_day_first(dates):
    assert set(bill(as_csv(azure(dates))).usage.times.month) == {1}


def test_an_azure_plan_is_what_was_used_and_what_was_not():
    plan = {"PricingModel": "SavingsPlan", "benefitId": "/savingsPlans/p1", "Term": "36"}
    lines = (
        azure(**plan, CostInBillingCurrency=6),
        azure(**plan, ChargeType="UnusedSavingsPlan", CostInBillingCurrency=18),
    )
    assert [(held.term_months, held.hourly_commitment) for held in bill(as_csv(*lines)).held] == [(36, 1)]


def test_an_azure_plan_at_actual_cost_tells_what_it_covered():
    [held] = bill(as_csv(azure(PricingModel="SavingsPlan", CostInBillingCurrency=0))).held
    assert held.covered_spend == 0.4


def test_a_reservation_over_two_sizes_is_counted_in_one():
    reserved = {"PricingModel": "Reservation", "ReservationId": "r1", "CostInBillingCurrency": 0}
    [held] = bill(as_csv(azure(**reserved), azure(**reserved, MeterName="D8s v5", Quantity=24, PayGPrice=0.4))).held
    assert held.machine == "Standard_D4s_v5"
    assert held.count == 4


def test_focus_zero_list_cost_is_unknown_and_not_free():
    covered = focus(ListCost=0, BilledCost=0, EffectiveCost=0.7, CommitmentDiscountCategory="Spend")
    assert bill(as_csv(focus(), covered)).pools[M5].list_price == 0.1


@pytest.mark.parametrize(
    "columns",
    [
        {"ChargeClass": "Correction", "ConsumedQuantity": None},
        {"CommitmentDiscountStatus": "Unused"},
        {"ChargeCategory": "Purchase"},
        {"PricingCategory": "Dynamic"},
        {"ChargeDescription": "$0.02 for 500 Mbps per m5.large instance-hour (or partial hour)"},
        {"ServiceName": "Amazon Relational Database Service"},
        {
            "ProviderName": "Microsoft",
            "ServiceName": "Virtual Machines",
            "x_SkuMeterCategory": "Virtual Machines Licenses",
        },
    ],
)
def test_focus_lines_that_are_no_machines(columns):
    assert amounts(bill(as_csv(focus(), focus(**columns)))) == {M5: [10, 10, 10]}


def test_focus_of_three_clouds():
    microsoft = focus(
        ProviderName="Microsoft", ServiceName="Virtual Machines", ChargeDescription="Dsv5 Series - D4s v5"
    )
    cores = {"ChargeDescription": "E2 Instance Core running in Americas", "ConsumedQuantity": 7200}
    alphabet = focus(ProviderName="Google Cloud", ServiceName="Compute Engine", ConsumedUnit="seconds", **cores)
    found = bill(as_csv(focus(), microsoft, alphabet))
    assert [(pool.family, amounts(found)[pool.name][0]) for pool in found.pools.values()] == [
        ("Dsv5", 10),
        ("E2", 2),
        ("m5", 10),
    ]


GOOGLE_FORMS = {
    "lines": lambda records: "\n".join(map(json.dumps, records)).encode(),
    "list": lambda records: json.dumps(records, indent=1).encode(),
    "parquet": lambda records: parquet(pa.Table.from_pylist(records)),
    "csv": lambda records: as_csv(pd.json_normalize(records)),
}


@pytest.fixture(params=GOOGLE_FORMS.values(), ids=GOOGLE_FORMS)
def google_bill(request):
    fee = google("Commitment v1: N2 Cpu in Americas for 1 Year", amount=4, cost=0.08)
    spot = google("Spot Preemptible N2 Instance Core running in Americas", cost=0.05)
    return bill(request.param([*google(credit=-0.125), *fee, *spot]))


def test_google_usage(google_bill):
    assert amounts(google_bill) == {"N2 vCPU, us-central1": [8, 8, 8]}


def test_google_total_is_net_of_credits(google_bill):
    assert by_group(google_bill) == {"Planned": 0.375, "Commitment fees": 0.24, "Spot": 0.15}


def test_google_commitments(google_bill):
    assert [(held.family, held.machine, held.count) for held in google_bill.held] == [("N2", "vCPU", 4)]


def test_a_no_break_space_or_other_case_hides_no_machine():
    assert amounts(bill(as_csv(azure(MeterCategory="Virtual\u00a0machines")))) == {D4: [2, 2]}
