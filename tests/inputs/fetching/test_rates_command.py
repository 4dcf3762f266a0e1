import json

import pandas as pd
import pytest

from tests.inputs.fetching.builders import EC2_FILE, ON_DEMAND, meter_id


def aws_export():
    """Two weeks of a Cost and Usage Report: three m5.large and one c5.large, all day."""
    lines = [
        {
            "line_item_usage_start_date": f"{hour:%Y-%m-%dT%H:%M:%SZ}",
            "line_item_usage_end_date": f"{hour + pd.Timedelta(hours=1):%Y-%m-%dT%H:%M:%SZ}",
            "line_item_line_item_type": "Usage",
            "line_item_product_code": "AmazonEC2",
            "line_item_usage_type": f"BoxUsage:{machine}",
            "line_item_operation": "RunInstances",
            "line_item_usage_amount": count,
            "line_item_currency_code": "USD",
            "line_item_unblended_cost": count * ON_DEMAND[machine],
            "pricing_public_on_demand_rate": ON_DEMAND[machine],
            "pricing_public_on_demand_cost": count * ON_DEMAND[machine],
            "product_region_code": "us-east-1",
        }
        for hour in pd.date_range("2026-10-18", periods=14 * 24, freq="h")
        for machine, count in (("m5.large", 3), ("c5.large", 1))
    ]
    return pd.DataFrame(lines).to_csv(index=False)


def azure_export():
    """Two weeks of an Enterprise Agreement's export: two D2s v5, all day."""
    line = {
        "MeterCategory": "Virtual Machines",
        "MeterSubCategory": "Dsv5 Series",
        "MeterId": meter_id(2),
        "MeterName": "D2s v5",
        "ResourceLocation": "westeurope",
        "Quantity": 48,
        "UnitOfMeasure": "1 Hour",
        "PayGPrice": 0.1,
        "CostInBillingCurrency": 4.8,
        "BillingCurrencyCode": "USD",
        "ChargeType": "Usage",
        "PricingModel": "OnDemand",
        "AdditionalInfo": json.dumps({"ServiceType": "Standard_D2s_v5", "VCPUs": 2}),
    }
    return pd.DataFrame([{"Date": f"2026-10-{day}"} | line for day in range(18, 32)]).to_csv(index=False)


AWS_BILL = ("bill.csv", aws_export())
AZURE_BILL = ("bill.csv", azure_export())


@pytest.mark.parametrize(
    ("bill", "machine", "expected"),
    [
        (AWS_BILL, "m5.large", {("on-demand", 1): 0.1, ("reservation", 12): 0.06, ("compute-plan", 12): 0.07}),
        (AZURE_BILL, "D2s", {("reservation", 12): 0.06, ("reservation", 36): 0.04, ("compute-plan", 12): 0.075}),
    ],
    ids=["AWS", "Azure"],
)
def test_the_table_has_the_rates_that_the_provider_gave(cli, prices, bill, machine, expected):
    table = cli("rates", "--usage", bill).table()
    rates = table[table["pool"].str.contains(machine)].groupby(["kind", "term_months"])["rate"].max()
    assert {offer: rates[offer] for offer in expected} == pytest.approx(expected)


def test_portfolio_takes_the_table(cli, prices):
    rates = ("rates.csv", cli("rates", "--usage", AWS_BILL).out)
    plan = cli("portfolio", "--usage", AWS_BILL, "--rates", rates, "--usage-is", "future", "--pro-rata", "--json")
    # Steady usage is reserved in full: three machines at 0.06, and one at 0.048.
    assert plan.json()["objective"] == pytest.approx(730 * 0.228)


@pytest.mark.parametrize("words", ["Fetching AWS's EC2 prices for us-east-1", "fetched on 20"])
def test_progress_and_the_date_are_shown(cli, prices, words):
    assert words in cli("rates", "--usage", AWS_BILL).err


def test_a_failure_prints_no_table(cli, prices):
    del prices.files[EC2_FILE]
    result = cli("rates", "--usage", AWS_BILL)
    assert result.code == 2
    assert result.out == ""
    assert prices.requests[-1] == EC2_FILE


def test_a_plan_alone_fetches_nothing(cli, prices):
    result = cli("portfolio", "--usage", AWS_BILL, "--method", "none")
    assert result.code == 0
    assert prices.requests == []
