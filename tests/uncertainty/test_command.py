import pytest

from tests.selection.builders import FLAT_DEMAND, FOUR_OFFERS

HEADER = "scenario,month,demand\n"


def test_a_scenario_file_gives_the_expected_cost(cli):
    offers = ("o.csv", "offer,capacity,monthly_usage_cost,max_units\na,1,10,3\n")
    scenarios = ("s.csv", HEADER + "low,1,2\nhigh,1,5\n")
    answer = cli("uncertain", "--offers", offers, "--scenarios", scenarios, "--penalty", 40, "--json").json()
    assert answer["objective"] == 65
    assert answer["bad_case_cost"] == 110
    assert answer["status"] == "optimal"
    assert answer["unmet_share"] == pytest.approx(2 / 7)


def test_no_spread_gives_a_vss_of_zero(cli):
    flags = "--spread-size 0 --no-burstable --json --perfect-information --frontier"
    answer = cli("uncertain", "--offers", FOUR_OFFERS, "--demand", FLAT_DEMAND, *flags.split()).json()
    assert answer["vss"] == 0
    assert answer["objective"] == pytest.approx(144)
    assert answer["lower_bound"] is None
    assert answer["perfect_information"]["evpi"] == pytest.approx(0, abs=1e-6)
    assert [row["expected_cost"] for row in answer["frontier"]["rows"]] == pytest.approx([144] * 6)


def test_demand_and_scenarios_exclude_each_other(cli):
    assert "either --scenarios" in cli("uncertain", "--offers", FOUR_OFFERS).err


def test_one_column_a_scenario_reads_like_one_row_each(cli):
    long = HEADER + "low,1,1\nlow,2,2\nhigh,1,3\nhigh,2,4\n"
    assert cli("read", "scenarios", ("s.csv", "month,low,high\n2027-01,1,3\n2027-02,2,4\n")).out == long


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            HEADER + "a,1,1\na,2,1\na,3,1\nb,1,1\nb,3,1\n",
            "row 6, column 'month': Scenario 'b' has no demand for month 2",
        ),
        (HEADER + "a,1,1\nb,1,1\nb,2,1\n", "row 2, column 'month': Scenario 'a' has no demand for month 2"),
        (HEADER + "a,1,1\na,1,2\n", "row 3, column 'month': Scenario 'a' has a second demand for month 1"),
        (HEADER + "a,1,1\na,2,-4\n", "row 3, column 'demand': The demand '-4' is negative"),
        ("scenario,month,demand,probability\na,1,1,0.9\nb,1,2,0.1\n", "equally likely"),
    ],
)
def test_faulty_scenarios_name_the_row(cli, text, message):
    done = cli("read", "scenarios", ("s.csv", text))
    assert done.code == 2
    assert message in done.err


def history(cli, *demand):
    offers = "offer,capacity,term_months,monthly_fee,monthly_usage_cost\nod,1,1,0,10\nr,1,12,6,0\n"
    rows = "month,demand\n" + "".join(f"{month},{value}\n" for month, value in enumerate(demand, 1))
    return cli("uncertain", "--offers", ("o.csv", offers), "--demand", ("d.csv", rows), "--spread", "history", "--json")


def test_months_of_no_demand_never_make_a_trend(cli):
    assert "a trend of 0% in the first year" in history(cli, 0, 0, *[10] * 10).err
    assert "a trend of 0% in the first year" in history(cli, 0.01, *[10] * 10).err


def test_a_steady_history_is_reserved_for_at_once(cli):
    assert history(cli, *[10] * 10).json()["purchases"] == [{"offer": "r", "month": 1, "count": 10}]


def test_a_history_that_has_ended_buys_nothing_now(cli):
    answer = history(cli, *[10] * 10, 0).json()
    assert [purchase for purchase in answer["purchases"] if purchase["month"] == 1] == []
    assert "The history ends with no demand, so nothing is bought now." in answer["notes"]


def test_the_headline_admits_unmet_demand(cli):
    offers, scenarios = "offer,capacity,monthly_usage_cost\nod,1,10\n", "scenario,month,demand\na,1,5\n"
    run = cli("uncertain", "--offers", ("o.csv", offers), "--scenarios", ("s.csv", scenarios), "--penalty", 1)
    assert run.out.startswith("Reserve nothing, and leave 100.0% of the demand unmet.")
