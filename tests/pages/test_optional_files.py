"""Files that start empty, through links and projects."""

import json

import pytest

from engine.core.errors import InputError
from engine.inputs.tables.source import Source
from engine.questions.planner import planner_for
from tests.pages.builders import RATES, SAVED, STEADY_USAGE, answer_of, give_file, portfolio_file_choices, request_of
from ui.saving.link import link_token, read_link
from ui.saving.project import open_project, project_bytes
from ui.state.workspace import Workspace

PORTFOLIO = planner_for("portfolio")


def files_in_use(space):
    return set(request_of(space, PORTFOLIO).entries)


def reopened(space):
    return open_project(Source("p.json", project_bytes(space)))


def test_the_project_of_version_1_opens_portfolio_on_its_sample_alone():
    assert files_in_use(open_project(Source.open(SAVED / "project_v1.json"))) == {"usage"}


def test_the_project_of_version_2_opens_whole():
    """Half of ten machines end in July, so only five can carry a 12-month plan at 0.6."""
    space = open_project(Source.open(SAVED / "project_v2.json"))
    machine_months = 12 * 5 * 0.6 + 6 * 5
    assert answer_of(request_of(space, PORTFOLIO)).result.objective == pytest.approx(730 * machine_months, rel=2e-3)
    assert files_in_use(space) == {"usage", "rates"}
    assert list(portfolio_file_choices(space, "commitments").entries) == ["Your file: commitments.csv"]
    assert space.pins["portfolio"][0].figures[0].unit == "money"


def test_a_link_without_rates_takes_the_receivers_out_of_use():
    token, receiver = link_token(request_of(Workspace(), PORTFOLIO), ""), Workspace()
    give_file(receiver, "rates", RATES)
    read_link(PORTFOLIO, token).apply(PORTFOLIO, receiver)
    assert files_in_use(receiver) == {"usage"}
    assert len(portfolio_file_choices(receiver, "rates").entries) == 1


def test_a_link_carries_rates_and_what_ifs():
    sender, receiver = open_project(Source.open(SAVED / "project_v2.json")), Workspace()
    request = request_of(sender, PORTFOLIO)
    read_link(PORTFOLIO, link_token(request, "")).apply(PORTFOLIO, receiver)
    assert request_of(receiver, PORTFOLIO).key == request.key


def test_a_project_whose_bill_is_missing_is_refused():
    project = json.loads(project_bytes(Workspace()))
    project["inputs"]["usage"] = []
    with pytest.raises(InputError, match="damaged"):
        open_project(Source("p.json", json.dumps(project).encode()))


@pytest.mark.parametrize(("own_bill", "expected"), [(False, {"usage", "rates"}), (True, {"usage"})])
def test_rates_made_for_the_sample_never_price_the_users_bill(own_bill, expected):
    space = Workspace()
    give_file(space, "rates", RATES, for_sample=True)
    space = reopened(space)
    if own_bill:
        give_file(space, "usage", STEADY_USAGE)
    space.set_aside_sample_figures(PORTFOLIO)
    assert files_in_use(space) == expected


def test_an_own_purchase_calls_for_no_new_solve():
    request = request_of(Workspace(), PORTFOLIO)
    typed = request.changed(my_purchase=[{"commitment": "plan", "hourly": 1.0, "count": None, "month": None}])
    assert typed.for_work().key == request.for_work().key
    assert typed.for_work("compare").key != request.for_work("compare").key
