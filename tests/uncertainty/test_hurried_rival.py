"""A rival that the time limit cut short once made a saving of 1,126 read as 91,594."""

from dataclasses import replace

import pytest

from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.questions.uncertainty import planner
from engine.questions.uncertainty.report import HURRIED_RIVAL
from engine.uncertainty.values import solve_on_average

FILES = {
    "offers": b"offer,capacity,monthly_usage_cost\nod,1,10\n",
    "scenarios": b"scenario,month,demand\nlow,1,2\nhigh,1,6\n",
}


@pytest.mark.parametrize("hurried", [True, False])
def test_a_rival_cut_short_is_warned_of_and_kept_out_of_the_headline(monkeypatch, hurried):
    def rival(*arguments):
        return replace(solve_on_average(*arguments), timed_out=hurried, lower_bound=0.0)

    monkeypatch.setattr(planner, "solve_on_average", rival)
    data = {kind: attempt(kind, [Source("f.csv", text)], {}).value for kind, text in FILES.items()}
    answer = planner.PLANNER.run(data, {"spread": "file"})
    assert (HURRIED_RIVAL in answer.warnings) == hurried
    assert ("average demand" not in answer.headline) == hurried
