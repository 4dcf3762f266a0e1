import gzip
from types import SimpleNamespace

import pandas as pd
import pytest

from engine.inputs.tables.source import Source
from engine.questions.planner import planner_for
from tests.inputs.bills.builders import as_csv, cur
from tests.pages.builders import RATES, STEADY_USAGE, give_file, request_of
from ui.page import Extras, shown_warnings
from ui.panels.portfolio.tables import unmark_entered_rates
from ui.panels.solving import SMALL_FILE_BYTES, is_small
from ui.state.workspace import Workspace


def warnings_of(app):
    return " ".join(warning.value for warning in app.main.warning)


def test_only_a_rate_that_was_typed_stops_being_assumed():
    before = pd.DataFrame({"commitment": "plan", "pool": ["a", "b"], "rate": ["0.5", "0.7"], "assumed": "yes"})
    after = before.assign(rate=["0.5", "0.5"])
    assert unmark_entered_rates(before, after)["assumed"].tolist() == ["yes", ""]


@pytest.mark.parametrize(
    ("data", "small"),
    [(b"a,b\n", True), (b"a" * (SMALL_FILE_BYTES + 1), False), (gzip.compress(b"a,b\n"), False)],
    ids=["small", "large", "packed"],
)
def test_only_small_unpacked_files_skip_the_queue(data, small):
    assert is_small((Source("file", data),)) == small


def test_a_users_old_bill_is_told_that_its_month_has_gone_by(open_page):
    app = open_page("portfolio")
    give_file(app.session_state["workspace"], "usage", STEADY_USAGE.replace("2027", "2021"))
    give_file(app.session_state["workspace"], "rates", RATES)
    assert "gone by" in warnings_of(app.run())


@pytest.mark.parametrize(("own_bill", "shown"), [(False, ["Other."]), (True, ["Gone by.", "Other."])])
def test_only_the_sample_hides_that_its_month_has_gone_by(own_bill, shown):
    space, answer = Workspace(), SimpleNamespace(warnings=("Gone by.", "Other."))
    if own_bill:
        give_file(space, "usage", STEADY_USAGE)
    request = request_of(space, planner_for("portfolio"))
    assert shown_warnings(request, answer, Extras(stale_warning=lambda _: "Gone by."))[-len(answer.warnings) :] == shown


def test_a_fetch_that_fails_leaves_the_plan_on_screen(open_page):
    app = open_page("portfolio").button("fetch:headline").click().run()
    assert "switched off" in warnings_of(app)
    assert app.metric


def test_late_last_hours_are_in_the_json_and_said_once(cli):
    late = as_csv(cur(count=240), cur(1, start="2027-01-11", count=5))
    done = cli("portfolio", "--usage", ("bill.csv", late), "--usage-is", "future", "--json")
    notes = done.json()["notes"]
    said = [note for note in notes if note.startswith("Usage drops in the bill's last 5 hours")]
    assert said
    assert done.err.count(said[0]) == 1
    space = Workspace()
    give_file(space, "usage", late.decode())
    shown = shown_warnings(request_of(space, planner_for("portfolio")), SimpleNamespace(warnings=said), Extras())
    assert shown.count(said[0]) == 1
