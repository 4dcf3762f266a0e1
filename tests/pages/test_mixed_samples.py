from types import SimpleNamespace

import pytest

from engine.inputs.tables.source import Source
from engine.questions.planner import PACKAGES, planner_for
from tests.pages.builders import RATES, give_file, request_of
from ui.mixed_samples import PRICE_KINDS, PRICE_ORIGINS, sample_warnings
from ui.page import Extras, shown_warnings
from ui.saving.link import link_token, read_link
from ui.state.drafts import EDITED
from ui.state.samples import SAMPLES, TEMPLATES
from ui.state.workspace import Entry, Workspace


def request_with(command, kinds, label="Your file: mine.csv", **values):
    space, planner = Workspace(), planner_for(command)
    for setting in planner.settings:
        if setting.name in values:
            space.set(planner, setting, values[setting.name])
    for kind in kinds:
        slot = next(slot for slot in planner.slots if slot.kind == kind)
        space.file_choices(slot).add(Entry(kind, label, (Source("mine.csv", TEMPLATES[kind].encode()),)))
    return request_of(space, planner)


@pytest.mark.parametrize("command", PACKAGES)
def test_a_page_of_samples_alone_has_no_warning(command):
    assert sample_warnings(request_with(command, [])) == []


@pytest.mark.parametrize(
    ("command", "kinds", "values", "said"),
    [
        ("select", ["demand"], {}, "your demand with our sample prices (AWS list prices for us-east-1, of February"),
        ("uncertain", ["scenarios"], {"spread": "file"}, "your scenarios with our sample prices"),
        ("pack", ["traces"], {}, "your CPU traces with our sample prices"),
        ("batch", ["tasks"], {}, "your tasks with our sample machines and prices (AWS list prices"),
        ("batch", ["tasks"], {"use_catalog": True}, "your tasks with our sample prices"),
        ("spot", ["spot-demand"], {}, "your deliveries with our sample spot prices (made up"),
        ("select", ["offers"], {}, "your prices with our sample demand"),
        ("spot", ["prices"], {}, "your spot prices with our sample deliveries"),
        ("select", ["offers", "demand"], {"holds": True}, "your prices and demand with our sample commitments"),
    ],
)
def test_a_sample_beside_the_users_file_is_named(command, kinds, values, said):
    (warning,) = sample_warnings(request_with(command, kinds, **values))
    assert said in warning


def test_the_users_files_alone_have_no_warning():
    assert sample_warnings(request_with("select", ["offers", "demand"])) == []


def test_edited_sample_prices_keep_their_date():
    request = request_with("select", ["offers", "demand"], EDITED + SAMPLES["offers"][0].label)
    assert "edited copy of our sample prices (AWS list prices" in sample_warnings(request)[0]


@pytest.mark.parametrize(("for_sample", "count"), [(True, 0), (False, 1)])
def test_rates_made_for_the_sample_bill_are_not_the_users(for_sample, count):
    space = Workspace()
    give_file(space, "rates", RATES, for_sample=for_sample)
    assert len(sample_warnings(request_of(space, planner_for("portfolio")))) == count


def test_it_leads_the_warnings_that_pins_and_exports_carry():
    shown = shown_warnings(request_with("select", ["demand"]), SimpleNamespace(warnings=["Another."]), Extras())
    assert "our sample prices" in shown[0]


def test_whoever_opens_a_link_is_warned_too():
    request, space = request_with("select", ["demand"]), Workspace()
    read_link(request.planner, link_token(request, "")).apply(request.planner, space)
    assert "our sample prices" in sample_warnings(request_of(space, request.planner))[0]


def test_no_real_prices_are_called_made_up():
    undated = [sample for kind in PRICE_KINDS for sample in SAMPLES[kind] if sample.file not in PRICE_ORIGINS]
    assert [sample.file for sample in undated if "synthetic" not in sample.label.lower()] == []
