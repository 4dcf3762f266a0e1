import pandas as pd
import pytest

CLEAN = "month,demand\n1,1200.5\n2,80\n3,95\n"


def hours(start, count, spell="{:%Y-%m-%d %H:%M}", value=str):
    stamps = pd.date_range(start, periods=count, freq="h")
    return "".join(f"{spell.format(stamp)},{value(i)}\n" for i, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "month,demand\n,vCPUs\n1E+00,1200.5\n2E+00,８０\n3E+00,95\n",
        "Month;Demand\r\n1;1.200,5\r\n2;80\r\n3;95\r\n",
        'Capacity plan\n\nPeriod,vCPUs\n2027-01,"1,200.5"\n2027-02,80\n2027-03,95\nTotal,1375.5\n\nSource: us\n',
        "date\tcores\nMar 2027\t95 vCPUs\nJanuary 2027\t1 200.5 vCPUs\nFeb-27\t80 vCPUs\n",
        ",month,demand,comment\n0,1,1200.5,a\n1,2,80,b\n2,3,95,c\n2,3,95,c\n",
        "year,month,demand\n2026,12,1200.5\n2027,1,80\n2027,2,95\n",
        "month,demand\nNov,1200.5\nDec,80\nJan,95\n",
        "Date,Usage\n31/01/2027,1200.5\n28/02/2027,80\n31/03/2027,95\n",
        '[{"month": 1, "demand": 1200.5}, {"month": 2, "demand": 80}, {"month": 3, "demand": 95}]',
    ],
)
def test_monthly_spellings_give_the_clean_result(cli, text):
    lines = cli("read", "demand", ("d.csv", text)).out.splitlines()
    assert [line.split(",")[:2] for line in lines] == [line.split(",") for line in CLEAN.splitlines()]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("month,demand\n1,5\n2,-3\n", "d.csv, row 3, column 'demand': The demand '-3' is negative"),
        ("month,demand\n1,5\n2,\n", "row 3, column 'demand': The demand is missing"),
        ("month,demand\n1,5\n2,lots\n", "row 3, column 'demand': 'lots' is not a number"),
        ("month,demand\n1,5\n2,1.2k\n", "'1.2k' is abbreviated"),
        ("month,demand\n1,5\n3,5\n", "row 3, column 'month': There is no demand for month 2"),
        ("month,demand\n1,5\n1,6\n", "row 3, column 'month': '1' occurs before"),
        ("month,demand\n1,5\n2,1,200\n3,4\n", "row 3: This row has more cells"),
        ('month,demand,note\n1,5,"open\n2,6,x\n', "row 2: A quotation mark"),
        ("month;demand\n1;1,200\n2;900\n", "--decimal point|comma"),
        ("date,demand\n01/02/2027,5\n01/03/2027,6\n", "--date-order"),
        ("month,low,high\n1,5,7\n2,5,8\n", "--column demand=HEADER"),
        ("month,cost\n1,5\n2,6\n", "money, not capacity"),
        ("hour,demand\n1,5\n2,6\n", "counts something else"),
        ("month,demand\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_faults_name_their_place_and_remedy(cli, text, message):
    done = cli("read", "demand", ("d.csv", text))
    assert done.code == 2
    assert done.out == ""
    assert message in done.err


def test_several_series_are_never_blended_unasked(cli):
    file = ("d.csv", "month,region,type,demand\n1,eu,a,1\n1,eu,b,2\n1,us,a,4\n2,eu,a,8\n2,us,a,16\n")
    refused = cli("read", "demand", file)
    assert refused.code == 2
    assert "Region is eu or us; Type is a or b" in refused.err
    assert cli("read", "demand", file, "--where", "region=us").table().demand.tolist() == [4, 16]
    summed = cli("read", "demand", file, "--where", "region=eu", "--sum", "type")
    assert summed.table().demand.tolist() == [3, 8]
    assert "count as not running" in summed.err
    assert "eu or us" in cli("read", "demand", file, "--where", "region=asia").err


def test_a_missing_hour_is_reported_and_is_not_zero(cli):
    done = cli(
        "read", "demand", ("d.csv", "timestamp,demand\n" + hours("2027-01-01", 48, value=lambda i: "" if i == 5 else 7))
    )
    assert done.table().demand.tolist() == [7] * 47
    assert "1 reading is missing" in done.err


def test_part_months_are_flagged_and_can_be_dropped(cli):
    file = ("d.csv", "timestamp,demand\n" + hours("2027-01-31", 24 * 29))
    assert "Only part of 2027-01 (1 days)" in cli("read", "demand", file).err
    assert len(cli("read", "demand", file, "--part-months", "drop").table()) == 24 * 28


def test_zones_and_epochs_give_the_same_instants(cli):
    clean = cli("read", "demand", ("d.csv", "timestamp,demand\n" + hours("2027-01-13", 30))).out
    assert clean.count("\n") == 31
    spellings = (
        hours("2027-01-13 01:00", 30, "{:%Y-%m-%d %H:%M} Europe/Berlin"),
        hours("2027-01-12 19:00", 30, "{:%Y-%m-%dT%H:%M:%S}[America/New_York]"),
        hours("2027-01-13 02:00", 30, "{:%Y-%m-%dT%H:%M:%S}+02:00"),
        hours("2027-01-13", 30, "{:%m/%d/%Y %I:%M %p}"),
        "".join(f"{1_799_798_400_000 + 3_600_000 * i},{i}\n" for i in range(30)),
    )
    assert [cli("read", "demand", ("d.csv", "time,value\n" + rows)).out for rows in spellings] == [clean] * 5


def test_the_repeated_hour_of_autumn_is_kept(cli):
    file = (
        "d.csv",
        "timestamp,demand\n2027-10-31 01:00,1\n2027-10-31 02:00,2\n2027-10-31 02:00,3\n2027-10-31 03:00,4\n",
    )
    assert cli("read", "demand", file).table().demand.tolist() == [1, 2, 3, 4]
    in_utc = cli("read", "demand", file, "--time-zone", "Europe/Berlin").table()
    assert in_utc.timestamp.str[11:13].tolist() == ["23", "00", "01", "02"]


def test_a_long_file_keeps_its_row_numbers(cli):
    """Long files take another parser."""
    rows = hours("2020-01-01", 60_000, value=lambda i: -1 if i == 59_000 else i).replace(",500\n", ",500\n\n")
    assert "row 59004," in cli("read", "demand", ("d.csv", "A title\ntimestamp,demand\n" + rows)).err
