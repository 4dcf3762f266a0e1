"""The samples that the batch and spot pages open on, and the released ones beside them."""

from dataclasses import replace

import numpy as np
import pytest

from engine.inputs.tables.source import Source
from engine.questions.planner import planner_for
from tests.pages.builders import SAVED, answer_of, request_of
from ui.charts.spot_policy import limits_chart
from ui.saving.contents import ExportContents
from ui.saving.project import open_project
from ui.state.drafts import apply_draft, editable
from ui.state.pins import Pin, changed_inputs
from ui.state.samples import SAMPLES
from ui.state.workspace import Entry, Workspace

BATCH, SPOT = planner_for("batch"), planner_for("spot")


def slot_of(planner, kind):
    return next(slot for slot in planner.slots if slot.kind == kind)


def choose(space, planner, kind, label):
    request_of(space, planner)  # a page lists its files before one can be chosen
    space.choose(slot_of(planner, kind), f"Sample: {label}")
    return request_of(space, planner)


@pytest.mark.parametrize(
    ("planner", "kind", "label", "files"),
    [
        (BATCH, "tasks", "Synthetic nightly pipeline", "synthetic_batch_resources synthetic_batch_tasks"),
        (BATCH, "tasks", "The paper's Table II", "paper_batch_resources paper_batch_table_2"),
        (BATCH, "resources", "EC2 prices, synthetic quotas", "synthetic_batch_resources synthetic_batch_tasks"),
        (BATCH, "resources", "The paper's Table I", "paper_batch_resources paper_batch_table_3"),
        (SPOT, "spot-demand", "Synthetic two days of work", "synthetic_volatile_prices synthetic_spot_demand"),
    ],
)
def test_a_released_sample_brings_the_file_that_it_was_written_for(planner, kind, label, files):
    entries = choose(Workspace(), planner, kind, label).entries.values()
    assert [entry.sample.file.removesuffix(".csv") for entry in entries] == files.split()


def test_deliveries_bring_their_settings_and_take_them_away_again():
    space = Workspace()
    options = choose(space, SPOT, "spot-demand", "Synthetic two days of work").options
    assert (options.capacity, options.holding) == (None, 0.005)
    assert choose(space, SPOT, "spot-demand", "Synthetic sequencing run").key == request_of(Workspace(), SPOT).key


def test_a_sample_leaves_a_typed_setting_alone():
    space = Workspace()
    space.restore(SPOT, {"holding": 0.7})
    assert choose(space, SPOT, "spot-demand", "Synthetic sequencing run").options.holding == 0.7


def test_a_project_of_version_1_keeps_the_spot_samples_of_its_day():
    entries = request_of(open_project(Source.open(SAVED / "project_v1.json")), SPOT).entries.values()
    assert [entry.sample.file for entry in entries] == ["synthetic_volatile_prices.csv", "synthetic_spot_demand.csv"]


def test_the_sequencing_run_saves_nothing_by_billing_in_whole_hours():
    compared = answer_of(request_of(Workspace(), SPOT)).analysis.compared
    assert [each.rent_chance.sum() for each in compared.values()] == pytest.approx([18, 18, 18])


def test_an_edit_keeps_that_costs_are_by_the_hour():
    choices = Workspace().file_choices(slot_of(BATCH, "resources"))
    choices.entry.draft = editable(choices.entry.read())
    apply_draft(choices, choices.entry)
    assert choices.entry.read().value.period == "an hour"


def test_a_pin_in_former_words_shows_no_changed_input():
    request = request_of(Workspace(), SPOT)
    now = Pin.of("Now", ExportContents("", answer_of(request), [], request.assumptions))
    former = dict(now.assumptions) | {"Price model": "Prices linger (Markov)"}
    former["Holding (a GB and hour)"] = former.pop("Storage price (a GB for an hour)")
    assert changed_inputs(replace(now, assumptions=former), now).rows.empty


def test_the_chart_of_rules_shows_the_prices_at_which_the_policy_stops_renting():
    rules = answer_of(request_of(Workspace(), SPOT)).analysis.rules
    prices = limits_chart(rules, "USD").data[-1]
    limits, due = np.asarray(prices.z), rules.policy.problem.drawn
    cells = [(t, prices.y[row] - due[t - 1], limits[row, t]) for row, t in np.argwhere(np.isfinite(limits)) if t]
    assert {rules.policy.decide(t + 1, limit - 1e-6, stock) for t, stock, limit in cells} == {50}
    assert {rules.policy.decide(t + 1, limit + 1e-6, stock) for t, stock, limit in cells} == {0}


def test_the_examples_output_is_flagged_beside_ones_own_deliveries(open_page):
    app = open_page("spot")
    assert not app.warning
    own = Entry("spot-demand", "Your file: d.csv", (Source("d.csv", b"hour,demand_gb\n1,5\n2,9\n"),))
    app.session_state["workspace"].file_choices(slot_of(SPOT, "spot-demand")).add(own)
    app.run()
    assert any("output of 50 GB an hour and storage price" in warning.value for warning in app.warning)


def test_every_sample_is_listed_as_released():
    listed = (SAVED / "samples.json").read_text()
    assert [sample.file for samples in SAMPLES.values() for sample in samples if sample.file not in listed] == []
