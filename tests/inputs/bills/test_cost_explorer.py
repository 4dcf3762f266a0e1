import json

from tests.inputs.bills.builders import (
    amounts,
    bill,
    read,
)


def explorer_page(keys, token=None):
    metrics = {"UsageQuantity": {"Amount": "48", "Unit": "Hrs"}, "UnblendedCost": {"Amount": "4.8", "Unit": "USD"}}
    results = [
        {
            "TimePeriod": {"Start": f"2027-01-0{day}", "End": f"2027-01-0{day + 1}"},
            "Groups": [{"Keys": keys, "Metrics": metrics}],
        }
        for day in (1, 2)
    ]
    groups = [{"Type": "DIMENSION", "Key": key} for key in ("USAGE_TYPE", "RECORD_TYPE")]
    return json.dumps({"GroupDefinitions": groups, "ResultsByTime": results, "NextPageToken": token}).encode()


def test_cost_explorer_pages_add_up_and_a_repeated_one_does_not():
    first = explorer_page(["APS3-BoxUsage:m5.large", "Usage"], "next")
    second = explorer_page(["APS3-BoxUsage:m5.large", "SavingsPlanCoveredUsage"])
    assert amounts(bill({"a.json": first + first, "b.json": second})) == {"m5.large Linux, ap-south-1": [4, 4]}


def test_cost_explorer_without_its_last_page():
    assert "last page" in read(explorer_page(["BoxUsage:m5.large", "Usage"], "next")).dialogue.warnings[0]


def test_cost_explorer_download_leaves_out_databases():
    text = b"Instance type,m5.large($),db.m5.large($),Total costs($)\n2027-01-01,24,48,72\n2027-01-02,48,48,96\n"
    assert amounts(bill(text)) == {"m5.large Linux (spend)": [1, 2]}
