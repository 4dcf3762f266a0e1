"""Demand, spend and scenarios whose figures mean something else than they seem to."""

import pytest

from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source

CUR = (
    "line_item_line_item_type,line_item_usage_start_date,line_item_usage_end_date,line_item_product_code,"
    "line_item_usage_type,line_item_usage_amount,pricing_public_on_demand_cost,product_region_code,product\n"
)


def cur(*lines, name="cur.csv", day="2027-01-01"):
    rows = (f"{kind},{day}T00:00:00Z,{day}T01:00:00Z,{rest}\n" for kind, rest in lines)
    return name, CUR + "".join(rows)


def machines(count, cost, region="us-east-1", kind="Usage"):
    return kind, f'AmazonEC2,BoxUsage:m5.metal,{count},{cost},{region},"{{""vcpu"":""96""}}"'


def figures(done):
    assert done.code == 0, done.err
    return done.table().iloc[:, 1].tolist()


def test_the_parts_of_a_bill_add_up_in_the_vcpus_that_it_states(cli):
    parts = cur(machines(1, 4), name="part-1.csv"), cur(machines(2, 8), name="part-2.csv")
    assert figures(cli("read", "demand", *parts)) == [288]


@pytest.mark.parametrize(("kind", "expected"), [("spend", 7), ("demand", 96)])
def test_fargate_is_spend_but_no_machine_and_a_database_is_neither(cli, kind, expected):
    fargate = "Usage", "AmazonECS,USE1-Fargate-vCPU-Hours:perCPU,50,3,us-east-1,{}"
    database = "Usage", "AmazonRDS,InstanceUsage:db.r5.large,1,20,us-east-1,{}"
    assert figures(cli("read", kind, cur(machines(1, 4), fargate, database))) == [expected]


def test_covered_usage_with_a_zero_list_cost_is_priced_like_the_rest(cli):
    bill = cur(machines(1, 4), machines(2, 0, kind="SavingsPlanCoveredUsage"))
    assert figures(cli("read", "spend", bill)) == [12]


def test_covered_usage_that_nothing_prices_is_refused(cli):
    bill = cur(machines(2, 0, kind="SavingsPlanCoveredUsage"))
    assert "no cost at on-demand prices for 'm5.metal" in cli("read", "spend", bill).err


def test_spend_follows_a_change_of_price(cli):
    days = cur(machines(1, 4), name="a.csv"), cur(machines(1, 3), name="b.csv", day="2027-01-02")
    assert figures(cli("read", "spend", *days))[::24] == [4, 3]


def test_a_bills_regions_are_a_choice(cli):
    bill = cur(machines(1, 4), machines(2, 8, "US-EAST-1"), machines(4, 16, "eu-west-1"))
    assert "eu-west-1 or us-east-1" in cli("read", "demand", bill).err
    assert figures(cli("read", "demand", bill, "--where", "product/regionCode=US-east-1")) == [288]
    assert figures(cli("read", "demand", bill, "--sum", "product_region_code", "--unit", "machines")) == [7]


def test_localised_azure_headers(cli):
    text = (
        "Datum (Date),Kategorie (MeterCategory),Name (MeterName),Menge (Quantity),Einheit (UnitOfMeasure)\n"
        "2027-01-13,Virtual Machines,D4s v5,48,10 Hours\n2027-01-14,Virtual Machines,D4s v5,48,10 Hours\n"
    )
    assert figures(cli("read", "demand", ("azure.csv", text))) == [2, 2]


@pytest.mark.parametrize(("header", "expected"), [("cost", [8, 4]), ("cost per hour", [4, 2])])
def test_spend_is_settled_by_the_clock_hour(cli, header, expected):
    rows = "2027-01-01 00:00,8\n2027-01-01 00:30,0\n2027-01-01 01:00,1\n2027-01-01 01:30,3\n"
    assert figures(cli("read", "spend", ("s.csv", f"time,{header}\n{rows}"))) == expected


def test_a_column_of_currencies_is_used_and_never_mixed(cli):
    text = "date,cost,currency\n2027-01-01,24,SEK\n2027-01-02,24,"
    assert "spend_per_hour (SEK)" in cli("read", "spend", ("s.csv", text + "SEK\n")).out
    assert (
        "'EUR' has another currency than row 2, which is in SEK" in cli("read", "spend", ("s.csv", text + "EUR\n")).err
    )


@pytest.mark.parametrize(
    "text",
    [
        "date,quantity,unit\n2027-01-01,48,Hrs\n2027-01-02,72,Hours\n",
        "date,usage\n2027-01-01,48 hours\n2027-01-02,72 hours\n",
        "month,instance hours per day\n2027-01,48\n2027-02,72\n",
    ],
)
def test_hours_are_not_machines(cli, text):
    assert figures(cli("read", "demand", ("d.csv", text))) == [2, 3]


def test_mixed_units_are_refused(cli):
    text = "date,quantity,unit\n2027-01-01,48,Hours\n2027-01-02,72,GB\n"
    assert "'GB' is another unit" in cli("read", "demand", ("d.csv", text)).err


@pytest.mark.parametrize("header", ["ChargeClass", "Period End", "Currency", "state"])
def test_a_column_that_may_change_the_meaning_raises_a_warning(cli, header):
    done = cli("read", "demand", ("d.csv", f"month,demand,{header},comment\n1,5,x,y\n2,6,x,y\n"))
    assert f"The column '{header}' ('x') is not used" in done.err
    assert "Ignored the column comment." in done.err


@pytest.mark.parametrize(
    "months",
    ["09.2027 10.2027", "2027.09 2027.10", "2027.09 2027.1", "2027M09 2027M10", "9_2027 10_2027", "Sep-27 Oct-27"],
)
def test_months_keep_their_calendar_however_they_are_written(cli, months):
    first, second = months.split()
    out = cli("read", "demand", ("d.csv", f"month;demand\n{first};5\n{second};6\n")).out
    assert out == "month,demand,calendar_month\n1,5,2027-09\n2,6,2027-10\n"
    assert cli("read", "demand", ("again.csv", out)).out == out


@pytest.mark.parametrize("zone", [" +0100 CET", "+01:00[Europe/Berlin]", " GMT+0100 (Central European Time)", " (CET)"])
def test_zone_suffixes(cli, zone):
    text = f"time,demand\n2027-01-01 05:00:00{zone},1\n2027-01-01 06:00:00{zone},2\n"
    assert cli("read", "demand", ("d.csv", text)).table().timestamp[0] == "2027-01-01 04:00:00"


def test_months_across_the_top_beside_several_labels(cli):
    file = "d.csv", "lab,what,2027-01,2027-02\na,CPU,1,2\nb,CPU,10,20\na,GPU,7,7\n"
    assert figures(cli("read", "demand", file, "--where", "what=CPU", "--sum", "lab")) == [11, 22]


def test_scenarios_may_have_months_across_the_top_and_be_in_hours(cli):
    file = "s.csv", "case,unit,01.2027,02.2027\nlow,Hours,744,672\nhigh,Hours,1488,2016\n"
    assert cli("read", "scenarios", file).table().demand.tolist() == [1, 1, 2, 3]


def test_months_that_were_edited_to_other_dates_outrank_the_calendar_column(cli):
    text = "month,demand,calendar_month\n2028-01,5,2027-09\n2028-02,6,\n"
    assert cli("read", "demand", ("d.csv", text)).table().calendar_month.tolist() == ["2028-01", "2028-02"]


@pytest.mark.parametrize("kind", ["demand", "scenarios"])
@pytest.mark.parametrize("cell", ["-1", "", "many"])
def test_a_fault_under_a_month_names_the_sheets_own_cell(kind, cell):
    sheet = f"team,2027-01,2027-02,2027-03\na,1,2,3\nb,4,{cell},6\nc,7,8,9\n"
    error = attempt(kind, [Source("d.csv", sheet.encode())], {"where:team": "b"} if kind == "demand" else {}).error
    assert error.row == 3
    assert error.column == "2027-02"


def test_equal_items_of_spend_are_no_repeats(cli):
    items = "".join(f"2027-01-01 0{hour}:00,runner-{hour}{n},0.5\n" for hour in range(3) for n in range(4))
    file = "s.csv", "timestamp,resource,cost\n" + items
    assert "--sum resource" in cli("read", "spend", file).err
    assert figures(cli("read", "spend", file, "--sum", "resource")) == [2, 2, 2]


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("date,vCPU minutes\n2027-01-01,1440\n2027-01-02,2880\n", [], [1, 2]),
        ("month,core_days\n2027-01,31\n2027-02,56\n", [], [1, 2]),
        ("month,region,demand\n1,EastUS,1\n1,eastus,1\n1,west,5\n", ["--where", "region=eastus"], [2]),
        ("team,centre,2027-01,2027-02\na,100,1,2\na,200,1,2\n", ["--sum", "centre"], [2, 4]),
        ("team,202701,202702\na,1,2\n", [], [1, 2]),
        ("team,2027-Jan,2027-Feb\na,1,2\n", [], [1, 2]),
    ],
)
def test_other_units_and_spellings(cli, text, flags, expected):
    assert figures(cli("read", "demand", ("d.csv", text), *flags)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kind", "text", "warning"),
    [
        ("demand", "month,web,load\n1,1,2\n2,1,2\n", "Only 'load'"),
        ("demand", "vm,date,vcpus\n" + "".join(f"v{n},2027-01-0{n},4\n" for n in range(1, 6)), "inventory"),
        ("usage", "name,date,vcpus\n" + "".join(f"v{n},2027-01-0{n},4\n" for n in range(1, 6)), "inventory"),
        ("spend", "date,cost\n" + "2027-01-01,1\n2027-01-02,1\n" * 2, "count once"),
    ],
)
def test_a_doubtful_reading_is_warned_of(kind, text, warning):
    assert any(warning in line for line in attempt(kind, [Source("d.csv", text.encode())], {}).dialogue.warnings)


def test_a_scenario_may_be_named_like_a_role(cli):
    done = cli("read", "scenarios", ("s.csv", "month,low,forecast,high\n1,1,2,3\n2,1,2,3\n"))
    assert set(done.table()["scenario"]) == {"low", "forecast", "high"}
