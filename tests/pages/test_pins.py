import pandas as pd
import pytest

from engine.questions.answer import Figure, Sheet
from ui.state.pins import Pin, changed_figures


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
