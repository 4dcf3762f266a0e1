import subprocess
import sys

import pytest

from tests.selection.builders import FLAT_DEMAND, FOUR_OFFERS


def test_json_holds_the_contract_keys(cli):
    answer = cli("select", "--offers", FOUR_OFFERS, "--demand", FLAT_DEMAND, "--no-burstable", "--json").json()
    assert answer["purchases"] == [{"offer": "year", "month": 1, "count": 2}]
    assert answer["usage"] == [{"offer": "year", "month": month, "count": 2} for month in range(1, 13)]
    assert answer["method"] == "auto"
    assert answer["status"] == "optimal"
    assert answer["objective"] == 144
    assert answer["lower_bound"] == pytest.approx(144, rel=1e-4)
    assert answer["saving"] == pytest.approx(96, rel=1e-4)
    assert answer["coverage"] == pytest.approx(1, rel=1e-4)
    assert answer["seconds"] > 0


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("", 24),
        ("--min-memory 2", 144),
        ("--min-memory 5", 264),
        ("--families m --terms 1", 240),
        ("--providers GCP", 264),
        ("--no-burstable --horizon 24", 288),
        ("--no-burstable --horizon 6", 120),
        ("--no-burstable --horizon 6 --pro-rata", 72),
        ("--no-burstable --discount 25", 108),
        ("--no-burstable --discount 50 --discount-on GCP", 132),
        ("--no-burstable --horizon 6 --billing when-used", 84),
        ("--providers GCP --growth 50", 11 * (2 + 11 * 3)),
    ],
)
def test_what_ifs_give_the_cost_worked_out_by_hand(cli, flags, cost):
    answer = cli("select", "--offers", FOUR_OFFERS, "--demand", FLAT_DEMAND, "--json", *flags.split()).json()
    assert answer["objective"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--providers Oracle", "AWS or GCP"),
        ("--min-memory 99", "Loosen the filters"),
        ("--horizon 61", "from 1 to 60"),
        ("--time-limit nan", "--time-limit"),
        ("--where zone=a", "no file has"),
    ],
)
def test_bad_settings_exit_2_with_a_remedy(cli, flags, message):
    done = cli("select", "--offers", FOUR_OFFERS, "--demand", FLAT_DEMAND, *flags.split())
    assert done.code == 2
    assert done.out == ""
    assert message in done.err


def test_no_plan_exits_3(cli):
    done = cli(
        "select", "--offers", ("o.csv", "offer,capacity,monthly_usage_cost,max_units\na,1,1,3"), "--demand", FLAT_DEMAND
    )
    assert done.code == 3
    assert "month 1 needs 4" in done.err


@pytest.mark.slow
def test_the_module_runs_as_a_program_without_the_dashboard_libraries():
    words = "-X importtime -m engine select --offers sample_data/paper_table_1.csv --method decomposition --demand"
    command = [sys.executable, *words.split(), "sample_data/synthetic_campaign_demand.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("Reserve ")
    assert "Could be cheaper by" in done.stdout
    assert "streamlit" not in done.stderr
    assert "plotly" not in done.stderr


@pytest.mark.parametrize("method", ["auto", "milp", "decomposition"])
def test_fleets_of_thousands_of_machines_are_covered(cli, method):
    offers = "offer,capacity,term_months,upfront_cost,monthly_fee,monthly_usage_cost\nod,4,1,0,0,100\nr,4,12,300,30,0\n"
    demand = "month,demand\n" + "".join(f"{month},40000\n" for month in range(1, 13))
    run = cli("select", "--offers", ("o.csv", offers), "--demand", ("d.csv", demand), "--method", method, "--json")
    assert run.json()["objective"] == pytest.approx(10_000 * 660)


def test_tiny_prices_do_not_fool_the_solvers_bound(cli, solver):
    offers = "offer,capacity,term_months,upfront_cost,monthly_usage_cost\nod,4,1,0,1e-7\nr,4,12,3e-7,3e-8\n"
    demand = "month,demand\n" + "".join(f"{month},12\n" for month in range(1, 13))
    files = "--offers", ("o.csv", offers), "--demand", ("d.csv", demand)
    result = cli("select", *files, "--method", "milp", "--solver", solver, "--json").json()
    assert result["lower_bound"] <= result["objective"]
    assert result["objective"] == pytest.approx(3 * 6.6e-7)
