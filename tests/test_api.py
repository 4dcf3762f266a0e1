"""The public Python API, and the two pages that describe it."""

import doctest
import re
from importlib import import_module

import pytest

import engine
from benchmarks.browser import ROOT
from benchmarks.page import tables_in
from engine import batch, deadline, packing, portfolio, selection, spot, uncertainty
from engine.user_files import PUBLIC_PARTS
from tests.docs.builders import DOCS, PUBLIC_PACKAGES, part_under, signature

SAMPLES = ROOT / "sample_data"
REGIONS = "month,region,demand\n1,eu,10\n2,eu,12\n1,us,30\n2,us,35\n"
USAGE = "timestamp,pool,usage\n" + "".join(f"2026-12-{day:02},web,10\n" for day in range(1, 32))
RATES = (
    "commitment,kind,term_months,step,pool,rate,assumed,currency\n"
    "list,on-demand,1,,web,1,,EUR\nplan,compute-plan,12,0.001,web,0.7,{assumed},EUR\n"
)


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def documented(package):
    rows = tables_in(part_under("api-reference.md", f"`{package}`"))[0]
    return {re.match(r"`([\w.]+)", row["Name"])[1]: row["Name"].strip("`") for row in rows}


@pytest.mark.slow
def test_the_documented_examples_hold(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(DOCS / "api.md"), module_relative=False)
    assert outcome.attempted > 20
    assert not outcome.failed


@pytest.mark.parametrize("package", PUBLIC_PACKAGES)
def test_the_reference_lists_exactly_the_public_names(package):
    assert {name for name in documented(package) if "." not in name} == set(import_module(package).__all__)


@pytest.mark.parametrize("package", PUBLIC_PACKAGES)
def test_the_reference_gives_the_real_signatures(package):
    written = documented(package)
    assert written == {name: signature(package, name) for name in written}


def test_the_reference_lists_every_kind_of_file():
    kinds = tables_in(part_under("api-reference.md", "`engine`"))[1]
    assert [row["`kind`"].strip('`"') for row in kinds] == list(PUBLIC_PARTS)


@pytest.mark.parametrize(
    ("kind", "file", "public_type"),
    [
        ("demand", "synthetic_monthly_demand.csv", selection.Demand),
        ("scenarios", "synthetic_scenarios.csv", uncertainty.Scenarios),
        ("prices", "synthetic_calm_prices.csv", spot.History),
        ("availability", "synthetic_availability.csv", deadline.Availability),
    ],
)
def test_a_file_is_read_as_its_public_type(kind, file, public_type):
    assert isinstance(engine.read(kind, SAMPLES / file).value, public_type)


@pytest.mark.parametrize(
    ("kind", "file", "public_type"),
    [
        ("offers", "paper_table_1.csv", selection.Offer),
        ("resources", "paper_batch_resources.csv", batch.Resource),
        ("tasks", "paper_batch_table_3.csv", batch.Slot),
        ("jobs", "synthetic_jobs.csv", packing.Job),
    ],
)
def test_a_list_is_read_as_items_of_its_public_type(kind, file, public_type):
    assert {type(item) for item in engine.read(kind, SAMPLES / file).value} == {public_type}


def test_usage_is_read_without_prices(write):
    assert engine.read("usage", write("usage.csv", USAGE)).value.pools == ("web",)


def test_spot_demand_keeps_its_rents(write):
    work = engine.read("spot-demand", write("work.csv", "hour,demand_gb,price\n1,2,0.5\n2,3,0.25\n")).value
    assert (work.demand_gb.tolist(), work.prices.tolist()) == ([2, 3], [0.5, 0.25])


def test_the_flag_that_an_error_names_settles_it(write):
    path = write("demand.csv", REGIONS)
    with pytest.raises(engine.InputError, match="--sum region"):
        engine.read("demand", path)
    assert engine.read("demand", [path], flags="--sum region").value.means.tolist() == [40, 47]


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("--sum region --where team=web", "team"),
        ("--were region=eu", "--were"),
        ("--where", "expected one argument"),
        ('--where "region=eu', "quotation"),
    ],
)
def test_a_faulty_flag_is_refused(write, flags, fault):
    with pytest.raises(engine.InputError, match=fault):
        engine.read("demand", write("demand.csv", REGIONS), flags=flags)


def test_a_flag_with_no_effect_is_warned_of(write):
    contents = engine.read("demand", write("demand.csv", REGIONS), flags="--sum region --system Windows")
    assert "--system Windows was not needed, and had no effect." in contents.warnings


@pytest.mark.parametrize(
    ("kind", "paths", "fault"),
    [("rates", "rates.csv", "read_bill"), ("demand", [], "empty"), ("demand", "missing.csv", "missing.csv")],
)
def test_what_cannot_be_read_is_an_input_error(kind, paths, fault):
    with pytest.raises(engine.InputError, match=fault):
        engine.read(kind, paths)


def test_a_bill_takes_its_rates_and_commitments(write):
    held = write("held.csv", "commitment,hourly_commitment,months_left\nplan,2,5\n")
    bill = engine.read_bill(write("usage.csv", USAGE), rates=write("rates.csv", RATES.format(assumed="")), held=[held])
    assert bill.tariff.list_prices == {"web": 1}
    assert bill.held == (portfolio.Holding("plan", 2, 5),)
    assert bill.currency == "EUR"


@pytest.mark.parametrize(("assumed", "warned"), [("yes", True), ("", False)])
def test_a_bill_warns_of_assumed_rates(write, assumed, warned):
    bill = engine.read_bill(write("usage.csv", USAGE), rates=write("rates.csv", RATES.format(assumed=assumed)))
    assert any("assumed, for: plan" in warning for warning in bill.warnings) == warned


def test_a_bill_read_from_python_gives_the_problem_of_the_command(cli):
    path = SAMPLES / "synthetic_bill.parquet"
    bill = engine.read_bill(path)
    problem = portfolio.Problem(bill.tariff, portfolio.forecast(bill.usage, bill.tariff, 6), bill.held, pro_rata=True)
    answer = cli("portfolio", "--usage", path, "--horizon", 6, "--method", "look-back", "--json").json()
    assert portfolio.solve(problem, "look-back").objective == pytest.approx(answer["objective"])
