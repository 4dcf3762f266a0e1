import pandas as pd
import pytest

from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.questions.planner import PACKAGES, planner_for
from tests.pages.builders import untitled_axes
from ui.saving.project import project_bytes
from ui.state.samples import SAMPLES, TEMPLATES, source_of
from ui.state.workspace import Workspace


@pytest.mark.parametrize("command", PACKAGES)
def test_a_page_opens_on_an_answer_and_every_tab_renders(open_page, command):
    app = open_page(command)
    assert not app.exception
    assert not app.error
    assert len(app.tabs) >= 2
    for label in [tab.label for tab in app.tabs]:
        app.session_state[f"tab:{command}"] = label
        app.run()
        assert not app.exception, label
        assert not app.error, label
        assert len(app.metric) >= 4, label
        assert next(tab for tab in app.tabs if tab.label == label).children, label
        assert [axis for chart in app.get("plotly_chart") for axis in untitled_axes(chart.proto.spec)] == [], label


@pytest.mark.parametrize("kind", SAMPLES)
def test_samples_and_templates_read_without_a_warning(kind):
    for source in [*map(source_of, SAMPLES[kind]), Source("template.csv", TEMPLATES[kind].encode())]:
        reading = attempt(kind, [source], {})
        assert reading.error is None
        assert reading.dialogue.warnings == []


def test_a_shortfall_is_shown_in_place_of_a_plan(open_page):
    app = open_page("select")
    app.sidebar.file_uploader[0].set_value(
        ("few.csv", b"offer,capacity,monthly_usage_cost,max_units\na,2,9,10\n", "text/csv")
    ).run()
    assert "month 1 (Jan 2027) needs" in app.error[0].value.replace("\\", "")
    assert not app.metric


def test_a_restriction_that_new_prices_lack_is_refused_and_can_be_lifted(open_page):
    app = open_page("select")
    app.sidebar.multiselect("setting:select:terms").set_value(["12"]).run()
    prices = b"offer,capacity,term_months,upfront_cost,monthly_usage_cost\nod,2,1,0,70\nlong,2,36,950,0\n"
    app.sidebar.file_uploader[0].set_value(("long.csv", prices, "text/csv")).run()
    assert "no '12' for 'Allowed terms" in app.error[0].value
    assert not app.metric
    app.sidebar.multiselect("setting:select:terms").set_value([]).run()
    assert app.metric
    assert not app.error


def test_one_providers_discount_does_not_pass_to_another(open_page):
    app = open_page("select")
    app.sidebar.number_input("setting:select:discount").set_value(40).run()
    app.sidebar.selectbox("setting:select:discount_on").set_value("AWS").run()
    prices = b"offer,capacity,monthly_usage_cost,provider\nod,2,70,GCP\n"
    app.sidebar.file_uploader[0].set_value(("gcp.csv", prices, "text/csv")).run()
    assert "no 'AWS' for 'Discount applies to'" in app.error[0].value
    assert not app.metric
    app.sidebar.number_input("setting:select:discount").set_value(0).run()
    assert app.metric
    assert not app.error


def test_opening_a_project_drops_the_editors_old_rows(open_page):
    app = open_page("select")
    app.session_state["workspace"].file_choices(planner_for("select").slots[0]).entry.draft = pd.DataFrame(
        {"offer": ["old"]}
    )
    app.session_state["tab:select"] = "Edit inputs"
    app.run()
    assert app.session_state["rows:offers"]["offer"].tolist() == ["old"]
    opener = next(field for field in app.file_uploader if field.label == "Open a project")
    opener.set_value(("p.json", project_bytes(Workspace()), "application/json"))
    app.session_state["tab:select"] = "Edit inputs"
    app.run()
    assert not app.exception
    assert len(app.session_state["rows:offers"]) > 1
