import numpy as np
import pytest

from tests.pages.builders import untitled_axes
from ui.charts.common import canvas, unit_title


@pytest.mark.parametrize(
    ("label", "unit", "currency", "title"),
    [
        ("Total cost", "money", "USD", "Total cost ($)"),
        ("Total cost", "money", "CHF", "Total cost (CHF)"),
        ("Total cost", "money", "", "Total cost"),
        ("Cost of a node (a month)", "money", "EUR", "Cost of a node (€ a month)"),
        ("Demand covered", "share", "USD", "Demand covered (%)"),
        ("Hours rented", "hours", "USD", "Hours rented"),
        ("Time to spare", "hours", "USD", "Time to spare (hours)"),
    ],
)
def test_a_sweeps_axis_names_its_unit(label, unit, currency, title):
    assert unit_title(label, unit, currency) == title


@pytest.mark.parametrize("values", [[1, 2], np.array([1.0, 2.0])])
def test_the_check_of_every_tab_finds_an_untitled_axis(values):
    chart = canvas("Chart", x="Hours").add_scatter(x=values, y=values, name="Line")
    assert untitled_axes(chart.to_json()) == ["yaxis of Line"]
