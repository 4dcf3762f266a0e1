"""States, starts, currencies and providers' own lists of what is held."""

import json

import pytest

from engine.selection import Commitment, Demand, Offer, Problem, solve

OFFERS = ("o.csv", "offer,capacity,term_months,monthly_usage_cost,provider,currency\nc5.xlarge,4,1,100,AWS,USD\n")
DEMAND = ("d.csv", "month,demand\n" + "".join(f"2031-{month:02},8\n" for month in range(1, 13)))
NOTHING_HELD = 2400


def reservation(start, end, state="active", **fields):
    return {
        "InstanceType": "c5.xlarge",
        "InstanceCount": 1,
        "Duration": 31536000,
        "Start": start,
        "End": end,
        "State": state,
        "OfferingType": "Partial Upfront",
        "FixedPrice": 438,
        "RecurringCharges": [{"Amount": 0.02, "Frequency": "Hourly"}],
        "CurrencyCode": "USD",
        **fields,
    }


def savings_plan(**fields):
    return {
        "savingsPlanType": "Compute",
        "state": "active",
        "start": "2031-01-01T00:00:00Z",
        "end": "2031-12-31T23:59:59Z",
        "commitment": "0.1",
        "currency": "USD",
        "termDurationInSeconds": 31536000,
        **fields,
    }


def select(cli, held, *flags):
    file = ("h.csv", held) if isinstance(held, str) else ("h.json", json.dumps(held))
    return cli("select", "--offers", OFFERS, "--demand", DEMAND, "--held", file, "--json", *flags)


def test_a_commitment_serves_nothing_before_it_starts():
    held = [Commitment("queued", 1, months_left=3, starts_in=2)]
    problem = Problem([Offer("od", 1, monthly_usage_cost=1)], Demand.monthly([1, 1, 1, 1]), held=held)
    assert solve(problem).plan.running[0].tolist() == [1, 1, 0, 1]


@pytest.mark.parametrize(
    ("state", "months"), [("queued", 3), ("retired", 0), ("payment-failed", 0), ("queued-deleted", 0)]
)
def test_a_listed_reservation_counts_by_state_and_start(cli, state, months):
    held = {"ReservedInstances": [reservation("2031-10-01T00:00:00Z", "2032-10-01T00:00:00Z", state)]}
    assert select(cli, held).json()["objective"] == NOTHING_HELD - 100 * months


@pytest.mark.parametrize("day", ["01", "15", "30"])
def test_a_renewal_leaves_no_gap_and_no_overlap(cli, day):
    dates = [f"{year}-06-{day}T10:00:00Z" for year in (2030, 2031, 2032)]
    held = {"ReservedInstances": [reservation(*dates[:2]), reservation(*dates[1:], "queued")]}
    assert select(cli, held).json()["objective"] == NOTHING_HELD - 1200


def test_what_was_paid_upfront_is_not_due_again(cli):
    held = {"ReservedInstances": [reservation("2031-01-01T00:00:00Z", "2032-01-01T00:00:00Z")]}
    assert select(cli, held).json()["held_fees"] == pytest.approx(0.02 * 8760)


@pytest.mark.parametrize(
    ("rows", "months"),
    [
        ("offer,count,expires,status\nc5.xlarge,1,2031-12,Expired\nc5.xlarge,1,2031-02,Active\n", 2),
        ("instance_type,instance_count,state,start,end\nc5.xlarge,1,queued,2031-09,2032-08\n", 4),
        ("offer,count,starts_in,months_left\nc5.xlarge,1,7,19\n", 5),
        ("offer,count,expires\n", 0),
    ],
)
def test_a_table_of_ones_own_counts_by_state_and_start(cli, rows, months):
    assert select(cli, rows).json()["objective"] == NOTHING_HELD - 100 * months


def test_a_queued_purchase_needs_a_start(cli):
    assert "has no start" in select(cli, "offer,count,expires,state\nc5.xlarge,1,2031-12,queued\n").err


def test_a_list_in_another_currency_is_refused(cli):
    assert "are in CNY" in select(cli, {"savingsPlans": [savings_plan(currency="CNY")]}).err


def test_a_list_with_a_further_page_warns(cli):
    file = ("h.json", json.dumps({"savingsPlans": [savings_plan()], "nextToken": "more"}))
    assert "further page" in cli("read", "held", file).err


def test_a_listed_plan_takes_its_discount_from_the_settings(cli):
    result = select(cli, {"savingsPlans": [savings_plan()]}, "--savings-1y", 30).json()
    assert result["objective"] == NOTHING_HELD - 1200  # 73 a month at 30% off pays for one machine


def test_an_assumed_discount_is_shown_as_assumed(cli):
    run = select(cli, {"savingsPlans": [savings_plan()]})
    assert "27% is assumed" in run.out + run.err


def test_a_plan_for_another_family_covers_nothing(cli):
    plan = savings_plan(savingsPlanType="EC2Instance", ec2InstanceFamily="r6i", region="eu-west-1")
    assert select(cli, {"savingsPlans": [plan]}).json()["objective"] == NOTHING_HELD


def test_the_table_made_from_a_list_reads_back_the_same(cli):
    file = ("h.json", json.dumps({"savingsPlans": [savings_plan(state="queued")]}))
    table = cli("read", "held", file).out
    assert cli("read", "held", ("h.csv", table)).out == table
    assert table != ""
