"""Small files of our own, in each provider's layout."""

import json

import pytest

from tests.builders import EXPORT
from tests.inputs.builders import PRICE_LIST, SKYPILOT, azure


def costs(done):
    assert done.code == 0, done.err
    return {row[0]: pytest.approx(list(row[1:])) for row in done.table().iloc[:, :6].itertuples(index=False)}


def test_the_price_list_joins_rows_and_keeps_variants_apart(cli):
    assert "eu-west-1 or us-east-1" in cli("read", "offers", PRICE_LIST).err
    words = ("read", "offers", PRICE_LIST, "--where", "Region Code=us-east-1")
    assert costs(cli(*words)) == {
        "m5.large 1-year partial upfront": [2, 12, 252, 21.9, 0],
        "m5.large on-demand": [2, 1, 0, 0, 73],
        "m5.large 3-year all upfront convertible": [2, 36, 999, 0, 0],
    }
    assert "half of a pair" in cli(*words).err
    assert costs(cli(*words, "--where", "operating system=Windows")) == {"m5.large on-demand": [2, 1, 0, 0, 146]}


def test_azure_reservations_are_for_the_whole_term_and_need_sizes(cli):
    assert "capacities must be supplied" in cli("read", "offers", azure()).err
    expected = {"Standard_D4s_v5 on-demand": [4, 1, 0, 0, 146], "Standard_D4s_v5 3-year no upfront": [4, 36, 0, 60, 0]}
    sizes = ("sizes.json", '[{"name": "Standard_D4s_v5", "numberOfCores": 4, "memoryInMB": 16384}]')
    assert costs(cli("read", "offers", azure(), "--capacities", "from-names")) == expected
    done = cli("read", "offers", azure(), sizes)
    assert costs(done) == expected
    assert set(done.table().memory_gb) == {16}
    windows = costs(cli("read", "offers", azure(), sizes, "--system", "Windows"))
    assert windows["Standard_D4s_v5 3-year no upfront"] == [4, 36, 0, 60, 73]


def test_instances_json_unfolds_effective_rates(cli):
    linux = {
        "ondemand": "0.1",
        "reserved": {"yrTerm1Standard.allUpfront": "0.05", "yrTerm3Standard.partialUpfront": "0.04"},
    }
    record = {
        "instance_type": "r4.large",
        "vCPU": 2,
        "memory": 15,
        "pricing": {"a": {"linux": linux}, "b": {"linux": {"ondemand": "9"}}},
    }
    assert costs(cli("read", "offers", ("instances.json", json.dumps([record])), "--where", "region=a")) == {
        "r4.large on-demand": [2, 1, 0, 0, 73],
        "r4.large 1-year all upfront": [2, 12, 438, 0, 0],
        "r4.large 3-year partial upfront": [2, 36, 525.6, 14.6, 0],
    }


AZURE_COMPARISON = (
    "vm.csv",
    "Name,Memory,vCPUs,1 year reserved cost,Linux Pay As You Go cost\nD2 v3,8 Gib,2,0.05 hourly,0.1 hourly\n",
)


def test_skypilot_keeps_one_priced_row_for_each_machine(cli):
    assert costs(cli("read", "offers", SKYPILOT, "--where", "Region=us")) == {
        "n2-standard-2 on-demand": [2, 1, 0, 0, 73]
    }


def test_files_merge_into_one_catalog_of_one_currency(cli):
    words = ("read", "offers", EXPORT, SKYPILOT, AZURE_COMPARISON, "--where", "Region@vms.csv=eu")
    assert "vm.csv names no currency" in cli(*words).err
    assert set(cli(*words, "--currency", "USD").table().provider) == {"AWS", "GCP", "Azure"}
    mixed = cli("read", "offers", EXPORT, azure("EUR"), "--capacities", "from-names")
    assert mixed.code == 2
    assert "USD in export.csv and EUR in azure.json" in mixed.err


def test_a_savings_plan_rate_file_is_refused_with_its_cause(cli):
    assert (
        "no on-demand prices" in cli("read", "offers", ("sp.csv", "SKU,DiscountedRate,DiscountedSKU\na,0.04,b\n")).err
    )
