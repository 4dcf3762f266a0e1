import json

import numpy as np
import pandas as pd
import pytest

DEMAND = ("demand.csv", "hour,demand_gb\n1,1\n2,1\n")
HISTORY = ("history.csv", "timestamp,price\n2027-01-01 00:00,0.1\n2027-01-01 01:00,0.9\n")


def test_known_prices_give_rentals(cli):
    answer = cli("spot", "--demand", ("d.csv", "hour,demand_gb,price\n1,1,2\n2,3,9\n"), "--holding", 1, "--json").json()
    assert answer["objective"] == 5
    assert answer["rentals"] == [{"hour": 1, "produced_gb": 4}]


def test_a_history_gives_a_policy_worked_out_by_hand(cli):
    """Each hour costs 0.1 or 0.5, so 0.3 on average; holding the second hour's GB for 0.25 beats that."""
    flags = "--on-demand 0.5 --holding 0.25 --price-model independent --json"
    answer = cli("spot", "--demand", DEMAND, "--history", HISTORY, *flags.split()).json()
    assert answer["method"] == "stochastic"
    assert answer["objective"] == pytest.approx(0.55)
    assert answer["saving"] == pytest.approx(0.05)
    assert answer["policy"] == [{"hour": 1, "stock_gb": 0, "price_from": 0, "price_below": None, "produce_gb": 2}]


@pytest.mark.parametrize("method", ["auto", "predictive", "deterministic", "milp", "tree"])
def test_every_method_answers_for_no_demand_and_for_some(cli, method):
    words = ("spot", "--history", "sample_data/synthetic_calm_prices.csv", "--method", method, "--json", "--demand")
    assert cli(*words, ("d.csv", "hour,demand_gb,price\n1,0,1\n2,0,1\n")).json()["objective"] == 0
    assert cli(*words, ("d.csv", "hour,demand_gb,price\n1,1,1\n2,1,1\n")).json()["hours_rented"] == pytest.approx(1)


def test_the_on_demand_price_is_never_guessed(cli):
    done = cli("spot", "--demand", DEMAND, "--history", HISTORY)
    assert done.code == 2
    assert "--on-demand" in done.err


def test_each_hour_gets_the_latest_price_at_its_start(cli):
    updates = [("03:00:00", "0.4"), ("01:10:00", "0.2"), ("01:50:00", "0.3"), ("00:30:00", "0.1")]
    records = [{"Timestamp": f"2027-01-01T{t}.000Z", "SpotPrice": p, "InstanceType": "m5.large"} for t, p in updates]
    as_json = cli("read", "prices", ("p.json", json.dumps({"SpotPriceHistory": records}).encode("utf-16")))
    text = "".join(f"SPOTPRICEHISTORY\tus-east-1a\tm5.large\tLinux/UNIX\t{p}\t2027-01-01T{t}Z\n" for t, p in updates)
    assert as_json.table().price.tolist() == [0.1, 0.3, 0.4]
    assert as_json.out == cli("read", "prices", ("p.txt", text)).out


def test_series_are_a_choice_even_when_their_times_never_coincide(cli):
    file = ("p.csv", "time,zone,price\n2027-01-01 00:00,a,1\n2027-01-01 00:30,b,2\n2027-01-01 01:00,a,3\n")
    assert "Zone is a or b" in cli("read", "prices", file).err
    assert cli("read", "prices", file, "--where", "zone=a").table().price.tolist() == [1, 3]


def test_zones_mixed_without_a_column_are_flagged(cli):
    rng = np.random.default_rng(0)
    stamps = pd.Timestamp("2027-01-01") + pd.to_timedelta(rng.integers(600, 9000, 200).cumsum(), "s")
    rows = pd.DataFrame({"timestamp": stamps, "price": rng.choice([0.1, 0.12, 0.15], 200)})
    assert "several zones were mixed" in cli("read", "prices", ("p.csv", rows.to_csv(index=False))).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hour,demand_gb\n1,1\n3,1\n", "row 3, column 'hour': There is no demand for hour 2"),
        ("hour,demand_gb,price\n1,1,0\n", "free machine"),
        ("hour,demand_gb,price\n1,1,2\n2,1,\n", "row 3, column 'price': The price is missing"),
    ],
)
def test_faulty_demand_names_the_row(cli, text, message):
    assert message in cli("read", "spot-demand", ("d.csv", text)).err


def test_inputs_without_effect_are_pointed_out(cli):
    run = cli("spot", "--demand", ("d.csv", "hour,demand_gb,price\n1,1,0.1\n2,1,0.1\n"), "--bid", 0.05)
    assert run.code == 0
    assert "had no effect" in run.err


def test_an_hour_above_the_bid_is_quoted_at_the_on_demand_price(cli):
    files = "--demand", ("d.csv", "hour,demand_gb\n1,1\n"), "--history", "sample_data/synthetic_calm_prices.csv"
    assert "above your maximum, rent now on demand at 0.0100" in cli("spot", *files, "--on-demand", 0.01).out.replace(
        "$", ""
    )


def test_a_backtest_of_no_demand_shows_no_difference(cli):
    files = "--demand", ("d.csv", "hour,demand_gb\n1,0\n"), "--history", "sample_data/synthetic_calm_prices.csv"
    rows = cli("spot", *files, "--backtest", "--time-limit", 1, "--json").json()["backtest"]["rows"]
    assert {(row["total_cost"], row["over_the_oracle"]) for row in rows} == {(0, 0)}


def test_a_trees_json_holds_a_plan_that_costs_its_objective(cli):
    """Each hour makes its own GB, since a rent of 0.3 on average beats holding one for 0.35."""
    flags = "--on-demand 0.5 --holding 0.35 --price-model independent --method tree --json"
    answer = cli("spot", "--demand", DEMAND, "--history", HISTORY, *flags.split()).json()
    nodes = pd.DataFrame(answer["tree"])
    costs = nodes.rent.where(nodes.produced_gb > 0, 0) + 0.35 * nodes.stock_after_gb
    assert nodes.after_node.tolist() == [0, 0, 1, 1, 2, 2]
    assert nodes.produced_gb.tolist() == pytest.approx([1] * 6)
    assert nodes.chance @ costs == pytest.approx(answer["objective"])


def test_the_headline_gives_the_saving_against_just_in_time(cli):
    """One rent of 2 and holding of 3, against rents of 2 and 9."""
    run = cli("spot", "--demand", ("d.csv", "hour,demand_gb,price\n1,1,2\n2,3,9\n"), "--holding", 1)
    assert ": 55% less than renting just in time" in run.out


@pytest.mark.parametrize(("flags", "cost"), [("", 0.2), ("--history-days 1", 0.1), ("--interruption-rate 50", 0.35)])
def test_an_hour_costs_the_mean_of_the_days_used_with_interruptions_on_demand(cli, flags, cost):
    rows = "".join(
        f"2027-01-0{day} {hour:02}:00,{price}\n" for day, price in ((1, 0.3), (2, 0.1)) for hour in range(24)
    )
    files = "--demand", ("d.csv", "hour,demand_gb\n1,1\n"), "--history", ("h.csv", "timestamp,price\n" + rows)
    run = cli("spot", *files, "--on-demand", 0.5, "--price-model", "independent", "--json", *flags.split())
    assert run.json()["objective"] == pytest.approx(cost)


def test_the_headline_keeps_what_spot_saves_apart_from_what_timing_saves(cli):
    """0.55 as worked out above, against 1.00 on demand and 0.60 just in time."""
    flags = "--on-demand 0.5 --holding 0.25 --price-model independent"
    run = cli("spot", "--demand", DEMAND, "--history", HISTORY, *flags.split())
    assert "expected 0.5500: 45% less than on demand, and 8% less than renting spot just in time." in run.out


@pytest.mark.parametrize(
    ("rows", "sentence"),
    [
        ("1,0,1\n2,0,1\n", "Rent nothing"),
        ("1,0,1\n2,1,1\n", "about the same as renting just in time. Wait, and first rent in hour 2."),
        ("1,0,1\n2,0,9\n3,2,2\n", "Rent now and produce 1 GB, though no more is needed for 2 hours."),
    ],
)
def test_the_headline_says_what_to_do_first(cli, rows, sentence):
    assert sentence in cli("spot", "--demand", ("d.csv", "hour,demand_gb,price\n" + rows), "--capacity", 1).out


@pytest.mark.parametrize(("capacity", "rests_on_billing"), [(2, True), (1, False)])
def test_a_saving_from_fuller_hours_is_said_to_rest_on_hourly_billing(cli, capacity, rests_on_billing):
    notes = cli("spot", "--demand", DEMAND, "--on-demand", 1, "--capacity", capacity, "--json").json()["notes"]
    assert any("Billed by the second" in note for note in notes) == rests_on_billing
