"""The home page: where dropped files go, and the charts on its cards."""

import io
import json
import re
import zipfile

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.browser import ROOT
from engine.inputs.reading import KINDS
from engine.inputs.recognition import RecognisedFile, recognise
from engine.inputs.tables.source import Source
from engine.questions.planner import PACKAGES, planner_for
from tests.inputs.bills.builders import as_csv, cur
from tests.pages.builders import SAVED, request_of
from ui.home.arrival import deliver
from ui.home.make_previews import sample_preview
from ui.home.preview import outlines, stored_previews
from ui.home.routes import deliveries_for
from ui.home.tray import KIND_NAMES, Tray
from ui.state.samples import TEMPLATES
from ui.state.workspace import Workspace

TEXTS = TEMPLATES | {
    "bill": as_csv(cur()).decode(),
    "bill-2": as_csv(cur(start="2027-01-02")).decode(),
    "export": "API Name,vCPUs,On Demand\nm5.large,2,$0.096 hourly\n",
    "prices-2": TEMPLATES["prices"],
    "vague": "month,value\n1,8\n2,8\n",
}


def recognised(names):
    sources = [Source(f"{name}.csv", TEXTS[name].encode()) for name in names.split()]
    return [RecognisedFile(source, recognise(source)) for source in sources]


def arrive(space, names, own_kinds=frozenset()):
    (delivery,) = deliveries_for(recognised(names), own_kinds)
    return deliver(space, delivery)


def own_kinds_in_use(space, command):
    return {entry.kind for entry in request_of(space, planner_for(command)).entries.values() if not entry.sample}


def dropped(app, **files):
    return app.file_uploader[-1].set_value([(name, data, "text/csv") for name, data in files.items()]).run()


@pytest.fixture
def home():
    return AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_of_any_kind_is_put_to_use(kind):
    space = Workspace()
    assert own_kinds_in_use(space, arrive(space, kind).command) == {kind}


def test_every_kind_can_be_chosen_by_hand():
    assert KIND_NAMES.keys() == KINDS.keys()


@pytest.mark.parametrize(
    ("names", "command", "kinds"),
    [
        ("export commitments bill bill-2", "portfolio", "usage rates commitments"),
        ("export demand held", "select", "offers demand held"),
        ("offers scenarios", "uncertain", "offers scenarios"),
        ("prices spot-demand", "spot", "prices spot-demand"),
        ("prices availability", "deadline", "prices availability"),
        ("resources tasks", "batch", "resources tasks"),
        ("offers tasks", "batch", "offers tasks"),
        ("cluster traces export", "pack", "cluster traces offers"),
    ],
)
def test_mixed_files_are_used_together(names, command, kinds):
    space = Workspace()
    arrive(space, names)
    assert own_kinds_in_use(space, command) == set(kinds.split())


@pytest.mark.parametrize(
    ("names", "commands"),
    [
        ("bill traces", ["portfolio", "pack"]),
        ("bill offers", ["select", "portfolio"]),
        ("prices prices-2", ["spot", "spot"]),
    ],
)
def test_files_that_no_page_clearly_takes_together_are_a_choice(names, commands):
    assert [delivery.route.command for delivery in deliveries_for(recognised(names), set())] == commands


def test_a_price_list_follows_an_earlier_bill():
    space = Workspace()
    arrive(space, "bill")
    assert arrive(space, "export", {"usage"}).text.endswith("For bill, it keeps your earlier bill.csv.")


@pytest.mark.parametrize(("earlier", "kind"), [("spend", "demand"), ("spend", "scenarios"), ("jobs", "traces")])
def test_an_earlier_setting_does_not_leave_a_dropped_file_unused(earlier, kind):
    space = Workspace()
    arrive(space, earlier)
    assert own_kinds_in_use(space, arrive(space, kind).command) == {kind}


def test_a_partner_that_is_still_the_sample_is_named():
    expected = "Found a list of tasks in tasks.csv. For machine types, this page still uses our sample."
    assert arrive(Workspace(), "tasks").text == expected


@pytest.mark.parametrize("form", ["json", "yaml"])
def test_a_clusters_secrets_do_not_wait_in_the_tray(form):
    cluster = json.loads(TEMPLATES["cluster"])
    cluster["items"][0]["spec"]["template"]["spec"]["containers"][0]["env"] = [{"name": "KEY", "value": "hunter2"}]
    text = json.dumps(cluster) if form == "json" else "apiVersion: v1\nkind: Secret\ndata:\n  key: hunter2\n"
    tray, source = Tray(), Source("cluster", text.encode())
    tray.add(RecognisedFile(source, recognise(source)))
    assert "hunter2" not in str([tray.refusals, [file.source.data for file in tray.files]])


@pytest.mark.slow
def test_a_vague_file_waits_with_its_partner_until_it_is_named(home):
    dropped(home, vague=TEXTS["vague"].encode(), prices=TEXTS["offers"].encode())
    assert not home.session_state["workspace"].choices_by_kind
    home.button("kind:0:demand").click().run()
    assert own_kinds_in_use(home.session_state["workspace"], "select") == {"demand", "offers"}


@pytest.mark.slow
def test_a_project_opens_at_once_but_replaces_entries_only_when_told_to(home):
    project = (SAVED / "project_v2.json").read_bytes()
    opened = dropped(home, saved=project).session_state["workspace"]
    assert home.success[0].value.startswith("Opened saved")
    assert dropped(home, saved=project).session_state["workspace"] is opened


@pytest.mark.slow
@pytest.mark.parametrize("command", PACKAGES)
def test_a_card_shows_its_samples_answer(command):
    """If this fails, run `python -m ui.home.make_previews`."""
    stored, fresh = stored_previews()[command], sample_preview(command)
    figure = re.compile(r"\d[\d,]*(?:\.\d+)?")
    words = [f"{preview.caption} {preview.alt}" for preview in (stored, fresh)]
    assert figure.sub("", words[0]) == figure.sub("", words[1])
    figures = [[float(found.replace(",", "")) for found in figure.findall(text)] for text in words]
    assert figures[0] == pytest.approx(figures[1], rel=0.08)
    drawn, wanted = np.array(outlines(stored.series)), np.array(outlines(fresh.series))
    assert np.abs(drawn - wanted).mean() <= 0.05 * wanted.max()


@pytest.mark.slow
def test_archives_count_at_their_unpacked_size(home, monkeypatch):
    monkeypatch.setattr("ui.home.tray.MOST_BYTES", 5000)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("demand.csv", "month,demand\n" + "1,100\n" * 1000)
        archive.writestr("prices.csv", TEXTS["offers"])
    dropped(home, packed=packed.getvalue())
    assert "Together, what you dropped" in home.error[0].value
