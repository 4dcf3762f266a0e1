"""Two threads in one solve."""

from concurrent.futures import wait
from unittest.mock import patch

import pytest

from engine.core.budget import STOP
from engine.core.cores import side_by_side


def test_ctrl_c_while_waiting_for_the_other_thread_stops_it():
    stopped = []

    def interrupted_once(futures):
        if not STOP.is_set():
            raise KeyboardInterrupt
        wait(futures)

    with patch("engine.core.cores.wait", interrupted_once), pytest.raises(KeyboardInterrupt):
        side_by_side(lambda: None, lambda: stopped.append(STOP.wait(5)))
    assert stopped == [True]
