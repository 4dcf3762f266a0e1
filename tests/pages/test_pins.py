from dataclasses import replace

import pandas as pd
import pytest

from engine.questions.answer import Figure, Sheet
from ui.state.pins import Pin, changed_figures, changed_inputs


def pin_of(value, unit="money"):
    figure = Figure("objective", "Total", value, f"about {value}", "", unit=unit)
    return Pin("", "", "USD", (figure,), Sheet("Plan", pd.DataFrame()), {})


@pytest.mark.parametrize(("now", "change"), [(50_000, "+$10,000 (+25.0%)"), (30_000, "−$10,000 (−25.0%)")])
def test_a_change_has_its_sign_and_its_share_of_the_pinned_sum(now, change):
    assert changed_figures(pin_of(40_000), pin_of(now)).rows["Change"][0] == change


@pytest.mark.parametrize(
    ("unit", "change"),
    [
        ("money", "+$1.00 (+50.0%)"),
        ("price", "+$1.00 (+50.0%)"),
        ("share", "+100.00 points"),
        ("count", "+1 (+50.0%)"),
        ("hours", "+1 (+50.0%)"),
    ],
)
def test_the_new_figures_unit_decides_how_a_change_is_written(unit, change):
    assert changed_figures(pin_of(2, unit=""), pin_of(3, unit)).rows["Change"][0] == change


def test_a_figure_that_was_pinned_under_another_label_is_still_compared():
    pin = pin_of(2)
    saved = replace(pin, figures=(replace(pin.figures[0], label="Old name"),))
    assert changed_figures(saved, pin_of(3)).rows[["Figure", "Change"]].values.tolist() == [
        ["Total", "+$1.00 (+50.0%)"]
    ]


@pytest.mark.parametrize(("region", "changes"), [("2", []), ("3", [["Demand: Region", "2", "3"]])])
def test_a_choice_that_was_pinned_under_its_raw_column_is_the_same_input(region, changes):
    saved = replace(pin_of(2), assumptions={"Demand: REGION_NUM": "2"})
    now = replace(pin_of(2), assumptions={"Demand: Region": region})
    assert changed_inputs(saved, now).rows.values.tolist() == changes
