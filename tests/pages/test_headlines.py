from types import SimpleNamespace

import pytest

from engine.questions.planner import planner_for
from tests.pages.builders import SAVED, answer_of, request_of
from ui.saving.headlines import tells_same_result
from ui.saving.link import read_link
from ui.state.workspace import Workspace

TODAY = SimpleNamespace(headline="Run 3 nodes for $1,200.50 a month: 2 (40%) fewer.", figures=())


@pytest.mark.parametrize(
    ("seen", "same"),
    [
        (TODAY.headline, True),
        ("Run 2 nodes for $1,200.50 a month: 3 (40%) fewer.", False),
        ("Run 3 nodes for $1,200.50 a month: 2 (41%) fewer.", False),
        ("3 nodes cost 1,200.50, 60% of MaxF.", True),
        ("3 nodes cost 1,200.51, 60% of MaxF.", False),
        ("3 nodes cost 200.50.", False),
        ("3 nodes, 3 fewer than by peak.", False),
    ],
)
def test_other_words_make_no_other_result_but_other_sums_do(seen, same):
    assert tells_same_result(seen, TODAY) == same


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("select", "link_v1.txt"),
        ("spot", "link_spot_v1.txt"),
    ],
)
def test_a_released_link_with_the_same_result_raises_no_alarm(command, file):
    planner, space = planner_for(command), Workspace()
    link = read_link(planner, (SAVED / file).read_text().strip())
    link.apply(planner, space)
    assert tells_same_result(link.headline, answer_of(request_of(space, planner)))
