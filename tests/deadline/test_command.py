import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.deadline.problem import CHOICES
from engine.questions.deadline.analysis import OUT_OF_REACH
from engine.questions.deadline.planner import PLANNER

MANUAL = Path(__file__).parents[2] / "docs" / "deadline.md"
JOB = {"work_hours": 4, "deadline_hours": 7, "restart_minutes": 10, "spot_price": 1, "on_demand": 3}
SPELLS = np.repeat(np.arange(120) % 2, np.random.default_rng(1).geometric(0.12, 120)).tolist()


def log(name, cells, first=0, step=10):
    times = pd.Timestamp("2027-01-01") + pd.to_timedelta(10 * first + step * np.arange(len(cells)), "min")
    return name, pd.DataFrame({"timestamp": times, "available": cells}).to_csv(index=False)


def command(**changes):
    given = {name: value for name, value in (JOB | changes).items() if value is not None}
    return "deadline", *(word for name, value in given.items() for word in (f"--{name.replace('_', '-')}", value))


def answer(cli, *flags, **changes):
    run = cli(*command(**changes), *flags, "--json")
    assert run.code == 0, run.err
    return run.json()


HISTORY = log("past.csv", SPELLS)


def test_spot_that_is_always_there_gives_figures_known_by_hand(cli):
    found = answer(cli, spot_share=100, machines=2)
    assert found["objective"] == pytest.approx(2 * 25 / 6)
    assert found["on_demand_cost"] == pytest.approx(2 * 3 * 25 / 6)
    assert found["saving"] == pytest.approx(2 * 2 * 25 / 6)
    assert found["latest_switch_hours"] == pytest.approx(17 / 6)


def test_the_headline_has_the_cost_the_action_and_the_latest_switch(cli):
    headline = cli(*command(spot_share=100, method="greedy")).out.splitlines()[0]
    assert "assumed availability, expect to pay 4.17 (66.7% less than the 12.50 on demand) and at most" in headline
    assert "If spot can be had now, start on spot; if not, wait." in headline
    assert "start on demand after 2 h 40 min (at the latest, 2 h 50 min)" in headline


def test_typed_prices_may_name_their_currency(cli):
    assert "pay €4.17" in cli(*command(spot_share=100, price_currency="EUR")).out


def test_optimal_is_claimed_only_for_the_model(cli):
    assert "optimal only for the model fitted to the history" in cli(*command(availability=HISTORY)).err


def test_a_high_assumed_share_takes_shorter_steps(cli):
    assert answer(cli, spot_share=99)["step_minutes"] == 2


def test_a_deadline_that_cannot_be_met_says_by_how_much(cli):
    run = cli(*command(deadline_hours=3.5))
    assert run.code == 3
    assert "by 40 minutes" in run.err


@pytest.mark.parametrize(("figure", "price"), [("week", 1.5), ("latest", 1), ("highest", 2.5)])
def test_a_price_history_gives_both_prices(cli, figure, price):
    prices = [2.5] * 24 + [2] * 84 + [1] * 84
    rows = pd.DataFrame({"timestamp": pd.date_range("2027-01-01", periods=192, freq="h"), "price": prices})
    history = "p.csv", rows.assign(on_demand=4).to_csv(index=False)
    found = answer(cli, spot_price=None, on_demand=None, history=history, price_figure=figure)
    assert found["spot_price"] == price
    assert found["on_demand"] == 4


def test_a_count_is_available_when_it_reaches_the_machines_needed(cli):
    by_count = answer(cli, machines=4, availability=log("c.csv", [3 + up for up in SPELLS]))
    assert by_count["objective"] == pytest.approx(4 * answer(cli, availability=HISTORY)["objective"])


def test_a_replay_of_ones_is_a_count_if_the_history_is(cli):
    files = {"availability": log("c.csv", [4 * up for up in SPELLS]), "replay": log("r.csv", [1] * 42, len(SPELLS))}
    assert "spot" not in answer(cli, machines=4, **files)["replay"]["choices"]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, "Availability is assumed"),
        ({"machines": 4, "availability": HISTORY}, "only yes or no"),
        ({"machines": 4, "availability": log("c.csv", [2, 0, 3])}, "never has 4 machines"),
        ({"availability": log("c.csv", [1, 0, 1])}, "rough guide"),
        ({"availability": HISTORY, "spot_share": 20}, "--spot-share does not apply"),
        ({"spot_price": 5}, "no cheaper"),
    ],
)
def test_a_doubtful_input_is_pointed_out(cli, changes, warning):
    assert warning in cli(*command(**changes)).err


TRACE = "t.json", json.dumps({"metadata": {"gap_seconds": 600}, "data": SPELLS})


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"work_hours": None}, "--work-hours"),
        ({"spot_price": None}, "--spot-price"),
        ({"availability": HISTORY, "replay": log("r.csv", [1] * 42, len(SPELLS) - 1)}, "learnt from"),
        ({"availability": HISTORY, "replay": log("r.csv", [1] * 42, len(SPELLS) + 1)}, "does not follow on"),
        ({"availability": HISTORY, "replay": log("r.csv", [1] * 90, len(SPELLS), 5)}, "--step-minutes 10"),
        ({"availability": HISTORY, "replay": log("r.csv", [1] * 6, len(SPELLS))}, "replay ends after 1 hour"),
        ({"availability": TRACE, "replay": TRACE}, "the history itself"),
        ({"policy_table": "no/such/folder/policy.csv"}, "Cannot write it"),
    ],
)
def test_bad_input_is_refused(cli, changes, complaint):
    run = cli(*command(**changes))
    assert run.code == 2
    assert complaint in run.err


def test_each_row_of_later_deadlines_is_that_deadlines_answer(cli):
    last = answer(cli, "--later-deadline")["later_deadline"]["rows"][-1]
    assert last["deadline_hours"] > JOB["deadline_hours"]
    assert last["expected_cost"] == pytest.approx(answer(cli, deadline_hours=last["deadline_hours"])["objective"])


def test_no_policy_beats_hindsight_in_the_backtest(cli):
    rows = answer(cli, "--backtest", availability=HISTORY)["backtest"]["rows"]
    costs = {row["policy"]: row["mean_cost"] for row in rows}
    assert list(costs) == ["Auto", "Uniform Progress", "Greedy", "Hindsight"]
    assert min(costs, key=costs.get) == "Hindsight"


def test_a_backtest_needs_a_history(cli):
    assert "--availability" in cli(*command(), "--backtest").err


def test_a_sweep_varies_the_deadline(cli, tmp_path):
    flags = "--vary", "deadline-hours=3,5,9", "--out", tmp_path / "out.jsonl", "--workers", 1
    rows = cli("sweep", *command(deadline_hours=None), *flags).table()
    assert list(rows["status"]) == ["no plan", "optimal", "optimal"]


def test_the_charts_data_is_small_and_ends_when_the_work_does():
    job = JOB | {"work_hours": 48, "deadline_hours": 72, "restart_minutes": 12, "spot_share": 100}
    assert len(pickle.dumps(PLANNER.run({}, job))) < 300_000
    found = PLANNER.run({}, job | {"method": "greedy"})
    assert found.analysis.typical_run.hours[-1] == pytest.approx(48.2)
    assert found.analysis.typical_run.work_done[-1] == 48


def test_the_map_turns_to_on_demand_at_the_latest_switch():
    waiting = PLANNER.run({}, JOB | {"method": "greedy", "restart_minutes": 0}).analysis.maps[0]
    with_no_work_done = waiting.choices[-1]
    assert [CHOICES[choice] for choice in with_no_work_done[:19]] == ["idle"] * 18 + ["on-demand"]
    assert set(with_no_work_done[19:]) == {OUT_OF_REACH}


def scheduled(path, job, flags, past=()):
    """The choices of the manual's script, and the minute in which the work is done."""
    script = {}
    exec(re.search(r"```python\n(import csv.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1], script)
    policy, seen, choices = script["load_policy"](path), list(past), []
    left, running, delay = round(60 * job["work_hours"]), "idle", 0
    for step, available in enumerate(flags):
        spell = next((age for age, flag in enumerate(reversed(seen)) if flag != available), len(seen))
        spare = round(60 * job["deadline_hours"]) - 10 * step - left
        choice = script["choose"](policy, 10 * step, spare, running, delay > 0, available, 10 * spell)
        assert choice != "spot" or available
        delay, running = delay if choice == running else job["restart_minutes"], choice
        if choice != "idle":
            left, delay = left - max(10 - delay, 0), max(delay - 10, 0)
        seen.append(available)
        choices.append(choice)
        if left <= 0:
            return choices, 10 * len(choices) + left
    return choices, np.inf


@pytest.mark.parametrize("method", ["auto", "uniform-progress", "greedy"])
@pytest.mark.parametrize("first", [300, 450, 600, 750])
def test_the_manuals_script_makes_the_replays_choices(cli, tmp_path, method, first):
    past, later, path = SPELLS[:first], SPELLS[first : first + 42], tmp_path / "policy.csv"
    files = {"availability": log("a.csv", past), "replay": log("r.csv", later, first), "policy_table": path}
    found = answer(cli, method=method, restart_minutes=7, **files)["replay"]
    choices, finish = scheduled(path, JOB | {"restart_minutes": 7}, later, past)
    assert choices == found["choices"]
    assert finish == pytest.approx(60 * found["finish_hours"])


@given(
    st.integers(1, 120),
    st.integers(0, 35),
    st.integers(0, 90),
    st.sampled_from(["auto", "uniform-progress", "greedy"]),
    st.lists(st.booleans(), min_size=25, max_size=25),
)
def test_the_manuals_script_is_on_time_under_any_availability(tmp_path, work, restart, spare, method, flags):
    deadline, path = work + restart + spare, tmp_path / "policy.csv"
    job = JOB | {"work_hours": work / 60, "deadline_hours": deadline / 60, "restart_minutes": restart, "method": method}
    PLANNER.study("policy_table", None, {}, job).sheet.rows.to_csv(path, index=False)
    for availability in (flags, [False] * 25, [True, False] * 13):
        assert scheduled(path, job, availability)[1] <= deadline


def test_the_manuals_script_is_on_time_with_a_table_of_fewer_times(tmp_path):
    job, path = JOB | {"work_hours": 66, "deadline_hours": 70, "restart_minutes": 25}, tmp_path / "policy.csv"
    PLANNER.study("policy_table", None, {}, job).sheet.rows.to_csv(path, index=False)
    for availability in (SPELLS, [False] * 420, [True, True, True, False] * 105):
        assert scheduled(path, job, availability)[1] <= 70 * 60
