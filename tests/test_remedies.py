"""A flag that a message suggests must exist, reach its file, and get the user further."""

import io
import json
import re
import shlex

import pandas as pd
import pytest

from benchmarks.browser import ROOT
from engine.cli.flags import OPTIONS


def workbook(**sheets):
    with pd.ExcelWriter(data := io.BytesIO()) as book:
        for name, text in sheets.items():
            pd.read_csv(io.StringIO(text)).to_excel(book, sheet_name=name, index=False)
    return data.getvalue()


def offers(**prices):
    rows = "".join(f"{region} od,1,{price},{region}\n" for region, price in prices.items())
    return "offer,capacity,monthly_usage_cost,region\n" + rows.replace("us od", "od").replace("eu od", "od")


def demand(column="region", **amounts):
    return f"month,{column},demand\n" + "".join(f"{m},{name},{n}\n" for m in (1, 2) for name, n in amounts.items())


def select(offers, demand):
    return "select", "--offers", ("o.csv", offers), "--demand", ("d.csv", demand)


def spot(history, work):
    return "spot", "--on-demand", 9, "--history", ("h.csv", history), "--demand", ("w.csv", work)


OFFERS = "offer,capacity,monthly_usage_cost\nod,1,10\n"
DEMAND = "month,demand\n1,1\n2,1\n"
WORK = "hour,demand_gb\n1,1\n"
CANDLES = "date,low,high,avg\n2027-01-01,1,3,2\n2027-01-02,1,3,2\n"
ZONES = "time,zone,price\n" + "".join(f"2027-01-01 0{h}:00,{zone},1\n" for h in "01" for zone in "ab")
BOOK = workbook(Prices=OFFERS, Needs=DEMAND)
# By name: a command, and what its user would put for each HEADER or VALUE, or pick of the choices, in turn.
AMBIGUOUS = {
    "price column": (spot(CANDLES, WORK), ["avg"]),
    "price columns in both files": (spot(CANDLES, "hour,demand_gb,prices\n1,1,4\n"), ["avg", "prices"]),
    "zone": (spot(ZONES, WORK), ["a"]),
    "zone that the demand has too": (spot(ZONES, "hour,demand_gb,zone\n1,1,home\n"), ["a"]),
    "two roles": (select("what,big,monthly_usage_cost\nod,1,10\n", DEMAND), ["what", "big"]),
    "demand column": (select(OFFERS, "month,web,db\n1,1,2\n2,1,2\n"), ["db"]),
    "header with a space": (select(OFFERS, demand("cost centre", a=1, b=2)), ["b"]),
    "header that a shell would expand": (select(OFFERS, demand("team($x)", a=1, b=2)), ["b"]),
    "regions spelt two ways": (select(offers(us=10, eu=20), demand(east=1, west=2)), ["us", "west"]),
    "date order": (
        select(OFFERS, "date,demand\n01/02/2027,1\n02/02/2027,1\n01/01/2027,1\n02/01/2027,1\n"),
        ["day-first"],
    ),
    "decimal mark": (select(OFFERS, "month\tdemand\n1\t1,234\n2\t1,234\n"), ["comma"]),
    "price period": (select("offer,capacity,price\nod,1,10\n", DEMAND), ["month"]),
    "sheets of two workbooks": (
        select(workbook(Old=OFFERS, New=OFFERS), workbook(Low=DEMAND, High=DEMAND)),
        ["New", "High"],
    ),
    "sheets of two price files": (
        (
            "read",
            "offers",
            ("a.xlsx", workbook(A=OFFERS, B=OFFERS)),
            ("b c.xlsx", workbook(C=OFFERS.replace("od", "x"), D=OFFERS)),
        ),
        ["A", "C"],
    ),
    "columns of two price files": (
        (
            "read",
            "offers",
            ("a.csv", OFFERS.replace("capacity", "big")),
            ("b c.csv", "offer,wide,monthly_usage_cost\nx,1,9\n"),
        ),
        ["big", "wide"],
    ),
    "currency": (
        ("read", "offers", ("a.csv", OFFERS), ("b.csv", "offer,capacity,monthly_usage_cost,currency\nx,1,9,EUR\n")),
        ["EUR"],
    ),
    "lists in JSON": (
        (
            "read",
            "demand",
            ("d.json", json.dumps({name: [{"month": 1, "demand": 1}] for name in ("low case", "high")})),
        ),
        ["low case"],
    ),
    "job names": (("read", "jobs", ("j.csv", "who,tasks,mean,amplitude,peak_hour\nweb,1,2,1,3\n")), ["who"]),
}


def suggested(message, picks):
    """The flags after "Settle it with", filled in. Of alternatives, the first."""
    remedy = re.search(r"Settle it with (.*?)\.(?: [A-Z]|$)", message.splitlines()[-1])
    assert remedy, message
    words = []
    for part in remedy[1].split(" and "):
        flag, text = shlex.split(part)[:2]
        pick = picks.pop(0)
        if re.search("HEADER|VALUE", text):
            words += [flag, re.sub("HEADER|VALUE", pick, text)]
        else:
            choices, at, file = text.partition("@")
            assert pick in choices.split("|")
            words += [flag, pick + at + file]
    return words


@pytest.mark.quick
@pytest.mark.parametrize("case", AMBIGUOUS)
def test_following_each_suggested_flag_leads_to_an_answer(cli, case):
    words, picks = map(list, AMBIGUOUS[case])
    while picks:
        words += suggested(cli(*words).err, picks)
    run = cli(*words)
    assert run.code == 0, run.err


def test_a_suggested_flag_is_safe_to_paste(cli):
    assert "--where 'team($x)=VALUE'" in cli(*select(OFFERS, demand("team($x)", a=1, b=2))).err


def test_every_question_of_a_reader_has_a_flag():
    asking = re.compile(r'dialogue\.(?:offer|assume|ask)\(\s*"(\w+)"')
    keys = {key for path in (ROOT / "engine").rglob("*.py") for key in asking.findall(path.read_text("utf-8"))}
    assert "sheet" in keys
    assert keys <= OPTIONS.keys()


@pytest.mark.parametrize(
    ("words", "flags", "objective"),
    [
        (spot(CANDLES, WORK), "--column price=avg", 2),
        (spot(CANDLES, WORK), "--column price@h.csv=high", 3),
        (select(offers(us=10, eu=20), demand(a=1, b=2)), "--where region=eu --sum region", 120),
        (select(offers(us=10, eu=20), demand(a=1, b=2)), "--where region=b --where region=us", 40),
        (select(offers(us=10, eu=20), demand(us=1, eu=2)), "--where region=us --where region@d.csv=eu", 40),
        (select(offers(us=10), demand(a=1, b=2)), "--sum region", 60),
        (select(BOOK, BOOK), "--sheet Prices@o.csv --sheet Needs@d.csv", 20),
        (select(OFFERS, "month,web,db,sum\n1,1,2,3\n"), "--column demand=sum", 30),
    ],
)
def test_a_flag_reaches_the_file_that_it_fits(cli, words, flags, objective):
    assert cli(*words, *flags.split(), "--json").json()["objective"] == pytest.approx(objective)


def test_a_flag_that_was_passed_over_is_pointed_out(cli):
    assert "--column price=avg does not fit w.csv" in cli(*spot(CANDLES, WORK), "--column", "price=avg").err


@pytest.mark.parametrize(
    ("words", "flags", "complaint"),
    [
        (spot(CANDLES, WORK), "--column price=avgg", "'avgg' is not a choice"),
        (spot(CANDLES, WORK), "--column price=avg --column on_demand=hgih", "'hgih' is not a choice"),
        (spot(CANDLES, WORK), "--column price=avg --column prise=avg", "role 'prise'"),
        (spot(CANDLES, WORK), "--column price=avg --column price@x.csv=low", "role 'price@x.csv'"),
        (spot(CANDLES, WORK), "--column price=avg --column price=low", "both fit"),
        (select(OFFERS, DEMAND), "--sum taem", "--sum names the column 'taem'"),
        (select(offers(us=10), demand(us=1)), "--where region=su", "'su' is not a choice"),
        (select(offers(us=10), demand(a=1, b=2)), "--where region=us", "--where region@d.csv=VALUE"),
        (("read", "demand", ("d.csv", demand(a=1, b=2))), "--where region=a --where region=b", "two different values"),
        (
            ("read", "offers", ("a.csv", offers(us=1)), ("b.csv", offers(eu=2))),
            "--where region=us",
            "b.csv: 'us' is not",
        ),
    ],
)
def test_a_flag_that_fits_nothing_or_would_mix_series_is_refused(cli, words, flags, complaint):
    run = cli(*words, *flags.split())
    assert run.code == 2
    assert complaint in run.err
