"""Penalties are not cash, and a ceiling is the upper end of its range."""

import pytest

from engine.core.text import money
from engine.questions.uncertainty import studies
from engine.questions.uncertainty.files import UncertaintyFiles
from engine.questions.uncertainty.options import UncertaintyOptions
from engine.questions.uncertainty.report import report
from engine.selection import Offer
from engine.uncertainty import Problem, Scenarios, solve
from engine.uncertainty.values import CostDifference


def answer(penalty, max_units=None):
    """One month of 2 or 6 units, on machines of one unit at 10."""
    offers = [Offer("od", 1, monthly_usage_cost=10, max_units=max_units)]
    result = solve(Problem(offers, Scenarios([[2.0], [6.0]]), penalty))
    return report(result, result.plan, "USD", [], [])


def test_cash_due_leaves_out_penalties():
    assert answer(100, max_units=4).sheets["months"].rows["Cash due"].tolist() == pytest.approx([30])


def test_penalties_are_shown_apart():
    assert answer(100, max_units=4).data["expected_penalty"] == pytest.approx(100)


def test_the_headline_pays_only_cash():
    assert f"Expect to pay {money(30, 'USD')} over" in answer(100, max_units=4).headline


def test_all_on_demand_meets_all_demand_however_low_the_penalty():
    assert answer(1).data["on_demand_cost"] == pytest.approx(40)


def test_all_on_demand_has_no_cost_if_it_cannot_meet_the_demand():
    assert answer(100, max_units=4).data["on_demand_cost"] is None


def test_forecasting_is_capped_by_the_upper_end(monkeypatch):
    monkeypatch.setattr(studies, "information_worth", lambda *_: (CostDifference(500, 400, 900), 2))
    studied = studies.perfect_information(answer(100), UncertaintyFiles(), UncertaintyOptions(time_limit=1), None)
    assert studied.headline.endswith(f"no more than {money(900, 'USD')}.")
