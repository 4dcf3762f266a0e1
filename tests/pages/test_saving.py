import contextlib
import io
import json
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.inputs.tables.source import Source
from engine.questions.planner import PACKAGES, planner_for
from tests.pages.builders import SAVED, answer_of, request_of
from ui.saving.contents import ExportContents
from ui.saving.link import link_token, read_link
from ui.saving.project import open_project, project_bytes
from ui.saving.report import report_html
from ui.saving.workbook import workbook_bytes
from ui.state.pins import Pin, changed_figures
from ui.state.request import Request
from ui.state.samples import SAMPLES, source_of
from ui.state.workspace import Entry, Workspace

SELECT = planner_for("select")


def test_the_project_of_version_1_opens_whole():
    space = open_project(Source.open(SAVED / "project_v1.json"))
    request = request_of(space, SELECT)
    assert answer_of(request).result.objective == pytest.approx(0.75 * 7200)
    assert request.entries["demand"].answers == {"where:team": "b"}
    assert space.pins["select"][0].plan.rows["Commitment"].tolist() == [7200]
    assert request_of(space, planner_for("spot")).values["holding"] == 0.03


def test_the_link_of_version_1_opens_whole():
    link, space = read_link(SELECT, (SAVED / "link_v1.txt").read_text().strip()), Workspace()
    link.apply(SELECT, space)
    assert answer_of(request_of(space, SELECT)).result.objective == pytest.approx(0.75 * 7200)


def test_samples_that_links_name_are_still_there():
    """A link names a sample by its content, so a released sample is never changed or removed."""
    present = {source_of(sample).digest[:16] for samples in SAMPLES.values() for sample in samples}
    assert set(json.loads((SAVED / "samples.json").read_text()).values()) <= present


@cache
def solved_sample(command):
    request = request_of(Workspace(), planner_for(command)).changed(time_limit=0.5)
    return request, answer_of(request)


@pytest.mark.parametrize("command", PACKAGES)
def test_every_figure_of_a_samples_answer_has_a_unit(command):
    _, answer = solved_sample(command)
    assert [figure.key for figure in answer.figures if not figure.unit] == []


@pytest.mark.parametrize(
    ("currency", "figure", "change"),
    [
        ("USD", "Total cost", "−$1,800 (−25.0%)"),
        ("EUR", "Total cost", "not comparable"),
        ("EUR", "Could be cheaper by", "none"),
    ],
)
def test_a_pin_of_version_1_is_compared_though_it_has_no_units(currency, figure, change):
    space = open_project(Source.open(SAVED / "project_v1.json"))
    request = request_of(space, SELECT)
    now = Pin.of("Now", ExportContents("", answer_of(request), [], request.assumptions))
    changes = changed_figures(replace(space.pins["select"][0], currency=currency), now).rows.set_index("Figure")
    assert changes.loc[figure, "Change"] == change


@pytest.mark.parametrize("command", PACKAGES)
def test_every_page_saves_links_and_exports(command):
    space, planner = Workspace(), planner_for(command)
    request, answer = solved_sample(command)
    contents = ExportContents(planner.title, answer, ["A caveat about a file."], request.assumptions)
    space.pins[command] = [Pin.of("Pin 1", contents)]
    saved = project_bytes(space)
    assert json.loads(project_bytes(open_project(Source("p.json", saved)))) == json.loads(saved)
    assert b"A caveat about a file." in saved

    other = Workspace()
    read_link(planner, link_token(request, answer.headline)).apply(planner, other)
    assert request_of(other, planner).key == request.key

    book = pd.read_excel(io.BytesIO(workbook_bytes(contents)), None, engine="calamine")
    assert [len(rows) for rows in book.values()][1:-1] == [len(sheet.rows) for sheet in answer.sheets.values()]
    assert all(figure.text in report_html(contents, [], request) for figure in answer.figures)


def test_large_files_stay_out_of_links():
    request = request_of(Workspace(), SELECT)
    own = Entry("demand", "Your file: big", (source_of(SAMPLES["demand"][1]),))
    assert link_token(Request(SELECT, {**request.entries, "demand": own}, request.values), "") is None


@given(st.data())
def test_a_damaged_link_is_refused_or_means_the_same(data):
    token = (SAVED / "link_v1.txt").read_text().strip()
    place = data.draw(st.integers(0, len(token) - 1))
    damaged = token[:place] + data.draw(st.text(max_size=2)) + token[place + data.draw(st.sampled_from([1, 9999])) :]
    meant = read_link(SELECT, token).values
    with contextlib.suppress(InputError):
        assert read_link(SELECT, damaged).values == meant


@given(st.data())
def test_a_damaged_project_gives_an_input_error_or_a_usable_workspace(data):
    project = node = json.loads((SAVED / "project_v1.json").read_text())
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or not node[key] or data.draw(st.integers(0, 4)) == 0:
            break
        node = node[key]
    node[key] = data.draw(st.sampled_from([None, -1, "x", [], {}, [1], 1e99]))
    with contextlib.suppress(InputError):
        assert json.loads(project_bytes(open_project(Source("p.json", json.dumps(project).encode()))))["version"] == 2


@cache
def selection_pin(**values):
    space = Workspace()
    space.restore(SELECT, {"time_limit": 0.2, **values})
    request = request_of(space, SELECT)
    return Pin.of("", ExportContents("", answer_of(request), [], request.assumptions))


@pytest.mark.parametrize(
    "change", [{"horizon": 12}, {"holds": True}, {"cost_of_capital": 8.0}, {"pro_rata": True}, {"discount": 10.0}]
)
def test_only_like_sums_get_a_change(change):
    shown = changed_figures(selection_pin(), selection_pin(**change)).rows["Change"][0]
    assert (shown == "not comparable") == ("discount" not in change)
