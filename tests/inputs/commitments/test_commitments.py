import json
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.exports import csv_text
from engine.inputs.providers.marks import mark_of
from tests.inputs.commitments.builders import (
    azure_plan,
    azure_reservation,
    google_commitment,
    google_subscription,
    read,
    reserved_instance,
    savings_plan,
)

HEADER = "commitment,hourly_commitment,months_left"


def listed(*files):
    reading = read(*files)
    assert reading.error is None
    return reading.value.listed


def warnings(*files):
    return " ".join(read(*files).dialogue.warnings)


def test_a_name_may_repeat_and_a_purchase_may_be_queued():
    held = read(f"{HEADER},starts_in\nplan,1.5,6,\nplan,2,18,6\n").value.named
    assert [(h.commitment, h.hourly_commitment, h.months_left, h.starts_in, h.row) for h in held] == [
        ("plan", 1.5, 6, 0, 2),
        ("plan", 2, 18, 6, 3),
    ]


@pytest.mark.parametrize(
    "file", [HEADER, f"{HEADER}\r\n,,\r\n", [], {"ReservedInstances": []}, {"savingsPlans": []}, {"value": []}]
)
def test_no_rows_means_that_nothing_is_held(file):
    assert csv_text(read(file).table) == f"{HEADER},starts_in\n"


@pytest.mark.parametrize("file", ["", "An error occurred (AccessDenied)", {"error": {"code": "AuthorizationFailed"}}])
def test_a_failed_command_is_not_taken_for_holding_nothing(file):
    assert read(file).error is not None


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (",1,6,0", "commitment"),
        ("plan,-1,6,0", "hourly_commitment"),
        ("plan,1,6.5,0", "months_left"),
        ("plan,1,12,12", "starts_in"),
    ],
)
def test_a_faulty_row_is_named(row, column):
    error = read(f"{HEADER},starts_in\nplan,1,6,0\n{row}\n").error
    assert error.file == "held0"
    assert error.row == 3
    assert error.column == column


def test_a_bills_arn_and_an_inventorys_id_have_one_mark():
    arn = "arn:aws:savingsplans::111122223333:savingsplan/22222222-AAAA-bbbb-cccc-000000000001"
    assert listed({"savingsPlans": [savings_plan()]})[0].mark == mark_of(arn)


def test_a_reservation_costs_its_upfront_share_and_its_recurring_charge():
    # 262.80 over 8,760 hours is 0.03 an hour.
    assert listed({"ReservedInstances": [reserved_instance()]})[0].hourly_commitment == pytest.approx(4 * 0.058)


@pytest.mark.parametrize("changes", [{"FixedPrice": 0}, {"RecurringCharges": []}])
def test_half_a_price_is_no_price(changes):
    assert math.isnan(listed([reserved_instance(**changes)])[0].hourly_commitment)


@pytest.mark.parametrize(
    ("name", "changes", "region"),
    [
        ("reserved.json", {}, ""),
        ("reserved-eu-west-1.json", {}, "eu-west-1"),
        ("reserved.json", {"Region": "us-gov-west-1"}, "us-gov-west-1"),
        ("eu-west-1.json", {"Scope": "Availability Zone", "AvailabilityZone": "us-east-1b"}, "us-east-1"),
    ],
)
def test_a_reservations_region_is_never_guessed(name, changes, region):
    assert listed((name, [reserved_instance(**changes)]))[0].region == region


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (reserved_instance(), {"count": 4, "family": "m5", "system": "Linux", "tenancy": "Shared", "term_months": 12}),
        (
            reserved_instance(ProductDescription="Windows with SQL Server Web (Amazon VPC)"),
            {"system": "Windows with SQL Web"},
        ),
        (reserved_instance(State="queued", End=None), {"end": pd.Timestamp("2027-03-10 09:15")}),
        (savings_plan(), {"kind": "compute-plan", "hourly_commitment": 2.125, "term_months": 36}),
        (
            savings_plan(savingsPlanType="EC2Instance", ec2InstanceFamily="r6i", region="eu-west-1"),
            {"kind": "family-plan", "family": "r6i", "region": "eu-west-1"},
        ),
        (azure_reservation(), {"count": 3, "machine": "Standard_D2s_v5", "start": pd.Timestamp("2025-02-03 10:00")}),
        (azure_reservation(instanceFlexibility="Off"), {"offering_class": "inflexible"}),
        (azure_plan(), {"hourly_commitment": 1.5, "end": pd.Timestamp("2027-06-19 18:05:36")}),
        (google_commitment(), {"family": "N2D", "region": "us-central1", "end": pd.Timestamp("2027-04-02")}),
        (google_commitment(type="GENERAL_PURPOSE"), {"family": "N1"}),
        (google_subscription(), {"kind": "compute-plan", "hourly_commitment": 5.4, "term_months": 36}),
        (google_subscription(commitment_amount={"unit": "$/hr", "value": 2}), {"hourly_commitment": 2}),
    ],
)
def test_each_provider_is_read_in_its_own_terms(record, expected):
    held = listed([record])[0]
    assert {name: getattr(held, name) for name in expected} == expected


def test_googles_memory_is_in_gib():
    assert [(held.machine, held.count) for held in listed([google_commitment()])] == [("vCPU", 16), ("memory", 64)]


@pytest.mark.parametrize(
    "record",
    [
        *(reserved_instance(State=state) for state in ("retired", "payment-failed", "queued-deleted")),
        *(savings_plan(state=state) for state in ("retired", "returned", "pending-return")),
        *(azure_reservation(provisioningState=state) for state in ("Split", "Merged", "Cancelled", "Expired")),
        azure_plan(provisioningState="Failed"),
        google_commitment(status="CANCELLED"),
        google_subscription(state="Expired"),
    ],
)
def test_one_that_has_ended_leaves_only_its_mark(record):
    held = read([record]).value
    assert len(held.listed) == 0
    assert len(held.ended) == 1


UNKNOWN = [
    reserved_instance(State="frozen"),
    savings_plan(state="frozen"),
    azure_reservation(provisioningState="frozen"),
    azure_plan(provisioningState="frozen"),
    google_commitment(status="frozen"),
    google_subscription(state="frozen"),
]


@pytest.mark.parametrize("record", UNKNOWN)
def test_an_unknown_state_counts_as_held(record):
    assert listed([record])


@pytest.mark.parametrize(
    ("file", "words"),
    [
        *(([record], "'frozen' is not a known one") for record in UNKNOWN),
        ([savings_plan(state="payment-pending")], "not yet confirmed"),
        ([savings_plan(savingsPlanType="SageMaker")], "'SageMaker' is not planned"),
        ([azure_reservation(reservedResourceType="CosmosDb")], "'CosmosDb' is not planned"),
        ([azure_reservation(appliedScopeType="Single")], "Limited to a subscription"),
        ([azure_plan(renew=True)], "Set to renew"),
        ([google_commitment(autoRenew=True)], "Set to renew"),
        ([google_commitment(resources=[{"type": "ACCELERATOR", "amount": "1"}])], "GPUs"),
        ({"savingsPlans": [savings_plan()], "nextToken": "abc"}, "further page"),
        ({"savingsPlans": [], "nextToken": "abc"}, "further page"),
        ({"value": [azure_reservation()], "nextLink": "abc"}, "further page"),
        ({"items": [google_commitment()], "nextPageToken": "abc"}, "further page"),
    ],
)
def test_what_could_change_the_plan_is_warned_of(file, words):
    assert words in warnings(file)


def test_a_commitment_to_another_google_product_is_left_out():
    other = google_subscription(
        cud_product={"display_name": "Flexible Savings Plans"}, consumption_model={"description": "Vertex AI FSP"}
    )
    assert len(listed([other, google_subscription()])) == 1


def test_pages_saved_one_after_another_are_whole():
    first = {"savingsPlans": [savings_plan()], "nextToken": "abc"}
    reading = read(json.dumps(first) + json.dumps({"savingsPlans": [savings_plan(savingsPlanId="other")]}))
    assert len(reading.value.listed) == 2
    assert reading.dialogue.warnings == []


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ([[savings_plan()], [savings_plan()]], 1),
        ([[savings_plan(state="retired")], [savings_plan()]], 0),
        ([[savings_plan(savingsPlanId=None), savings_plan(savingsPlanId=None)]], 2),
        ([[google_commitment()], [google_commitment()]], 2),
    ],
)
def test_one_listed_twice_counts_once(files, count):
    assert len(listed(*files)) == count


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([[savings_plan()], [azure_plan()]], "EUR and USD"),
        ([[savings_plan(), reserved_instance()]], "Give each its own file"),
        ([[savings_plan(savingsPlanType="EC2Instance")]], "has no ec2InstanceFamily"),
        ([[savings_plan(end="2020-01-01T00:00:00Z")]], "ends before it starts"),
        ([[{"originalQuantity": 2, "provisioningState": "Succeeded"}]], "az reservations list"),
        ([[google_subscription(commitment_amount={"unit": "$/mo", "value": 900})]], "'$/mo'"),
    ],
)
def test_what_cannot_be_used_is_refused(files, words):
    assert words in str(read(*files).error)


SUMS = st.integers(1, 10**7).map(lambda thousandths: thousandths / 1000)
FILES = st.one_of(
    st.builds(lambda name, hourly: f"{HEADER}\n{name},{hourly},7\n", st.sampled_from(["plan", "=A1", "7"]), SUMS),
    st.builds(lambda price: [reserved_instance(FixedPrice=price, ReservedInstancesId=str(price))], SUMS),
    st.builds(lambda hourly: [savings_plan(commitment=hourly)], SUMS),
    st.sampled_from([[azure_reservation()], [google_commitment()], [google_subscription()]]),
    st.just([savings_plan(savingsPlanId="old", state="retired")]),
)


def contents(inventory):
    named = [(h.commitment, h.hourly_commitment, h.months_left, h.starts_in) for h in inventory.named]
    return named, repr(inventory.listed), inventory.ended, inventory.currency


@given(st.lists(FILES, min_size=1, max_size=4))
def test_the_canonical_table_reads_back_the_same(files):
    first = read(*files)
    assert contents(read(csv_text(first.table)).value) == contents(first.value)


def test_the_canonical_table_holds_no_id():
    assert "11111111-aaaa" not in csv_text(read([reserved_instance()]).table)


def test_a_list_in_a_code_fence_is_read():
    text = json.dumps({"ReservedInstances": [reserved_instance()]})
    assert [held.count for held in read(f"```json\n{text}\n```").value.listed] == [4]
