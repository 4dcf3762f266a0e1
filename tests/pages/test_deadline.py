"""The Spot planning page's second question."""

import numpy as np
import pytest

from engine.inputs.tables.source import Source
from engine.questions.planner import planner_for
from tests.pages.builders import SAVED, answer_of, request_of
from ui.addresses import link_to
from ui.charts import deadline as charts
from ui.saving.link import link_token
from ui.saving.project import open_project
from ui.state.workspace import Workspace

DEADLINE, SPOT = planner_for("deadline"), planner_for("spot")
# Four hours of work and a start of half an hour, at 2 an hour on demand.
SMALL_JOB = {"work_hours": 4, "deadline_hours": 8, "restart_minutes": 30, "spot_price": 1, "on_demand": 2}


def small_request(**changes):
    space = Workspace()
    space.restore(DEADLINE, SMALL_JOB | changes)
    return request_of(space, DEADLINE)


def headline(app):
    return app.text[0].value


def question_shown(app):
    return next(caption.value.partition(" &nbsp;|")[0] for caption in app.caption if "&nbsp;|" in caption.value)


def switch_to(app, command):
    return app.segmented_control("question-switch").set_value(command).run()


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_the_plain_address_asks_the_papers_question(open_page):
    assert question_shown(open_page("spot")) == SPOT.question


def test_a_released_link_to_the_page_shows_what_its_sender_saw(open_page):
    app, token = open_page("spot"), (SAVED / "link_spot_v1.txt").read_text().strip()
    app.query_params["share"] = token
    app.run()
    assert "$5.03: 77% less than on demand, and 48% less" in headline(app)
    assert not app.warning


def test_only_the_deadline_question_is_named_in_a_link():
    assert link_to("spot", "1.abc") == "spot?share=1.abc"
    assert link_to("deadline", "1.abc") == "spot?question=deadline&share=1.abc"


def test_each_question_keeps_its_own_settings_through_a_switch(open_page):
    app = open_page("deadline")
    app.number_input("setting:deadline:on_demand").set_value(20).run()
    before = headline(app)
    switch_to(app, "spot")
    assert app.number_input("setting:spot:on_demand").value is None
    switch_to(app, "deadline")
    assert headline(app) == before


def test_a_link_is_left_behind_by_a_switch(open_page):
    app = open_page("deadline")
    app.query_params["share"] = link_token(small_request(), "")
    app.run()
    assert app.number_input("setting:deadline:work_hours").value == 4
    switch_to(app, "spot")
    assert not app.query_params
    assert not app.error


def test_leaving_a_damaged_link_stays_on_the_question(open_page):
    app = open_page("deadline")
    app.query_params["share"] = "1.damaged"
    app.run()
    next(button for button in app.button if "without the link" in button.label).click().run()
    assert question_shown(app) == DEADLINE.question


def test_the_examples_prices_are_flagged_once_the_job_is_ones_own(open_page):
    app = open_page("deadline")
    assert not app.warning
    app.number_input("setting:deadline:spot_price").set_value(5).run()
    assert "the example's on-demand price" in app.warning[0].value
    app.number_input("setting:deadline:on_demand").set_value(13).run()
    assert not app.warning


def test_a_deadline_that_cannot_be_met_says_by_how_much(open_page):
    app = open_page("deadline")
    app.number_input("setting:deadline:deadline_hours").set_value(48).run()
    assert "by 10 minutes" in app.error[0].value
    assert not app.metric


def test_assumed_availability_has_no_backtest_and_no_file_to_edit(open_page):
    app = open_page("deadline")
    app.selectbox("setting:deadline:availability_from").set_value("assumed").run()
    app.session_state["tab:deadline"] = "Backtest"
    app.run()
    assert "needs measured availability" in app.info[0].value
    assert "Edit inputs" not in [tab.label for tab in app.tabs]


@pytest.mark.parametrize("file", ["project_v1.json", "project_v2.json"])
def test_a_project_without_the_question_opens_it_on_its_example(file):
    space = open_project(Source.open(SAVED / file))
    assert request_of(space, DEADLINE).key == request_of(Workspace(), DEADLINE).key


def test_the_lines_of_a_run_add_up_to_its_work():
    lines = traces(charts.typical_run_chart(answer_of(small_request())))
    climbed = {name: np.nansum(np.diff(lines[name].y)) for name in ("Spot", "On demand", "Wait")}
    assert climbed["Spot"] + climbed["On demand"] == pytest.approx(4)
    assert climbed["Wait"] == 0


def test_a_run_without_spot_is_drawn_on_demand_alone():
    figure = charts.no_spot_run_chart(answer_of(small_request(method="greedy")))
    assert np.nansum(np.diff(traces(figure)["On demand"].x)) == pytest.approx(4.5)
    assert len(traces(figure)["Spot could be had"].x) == 0


def test_the_latest_switch_leaves_time_for_a_start_and_the_work():
    line = traces(charts.typical_run_chart(answer_of(small_request())))["Latest switch to on-demand"]
    assert list(zip(line.x, line.y, strict=True)) == [(3.5, 0), (7.5, 4)]


@pytest.mark.parametrize("spot_share", [0, 70, 100])
def test_the_spread_of_costs_holds_every_run(spot_share):
    bars = charts.costs_chart(answer_of(small_request(spot_share=spot_share))).data[0]
    assert sum(bars.y) == pytest.approx(1)
