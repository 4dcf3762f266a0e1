import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.inputs.tables.source import Source
from engine.questions.planner import PACKAGES, planner_for
from tests.pages.builders import RATES, STEADY_USAGE, give_file, portfolio_file_choices, request_of
from ui.home.tray import Tray
from ui.reloading.belongings import Belongings
from ui.reloading.note import EVERYTHING, SETTINGS, Note, recover
from ui.reloading.store import MOST_ABSENT_TABS, TabStore
from ui.saving.project import choices_text
from ui.state.pins import Pin
from ui.state.workspace import Workspace

SELECT = planner_for("select")
DEMAND_SLOT = next(slot for slot in SELECT.slots if slot.kind == "demand")
GROWTH = next(setting for setting in SELECT.settings if setting.name == "growth")


class Server:
    """A store that keeps tabs for 60 s, with a clock and connections that the test sets."""

    def __init__(self, most_bytes=100):
        self.now, self.connected = 0, set()
        self.store = TabStore(60, most_bytes, self.connected.__contains__, lambda: self.now)


def entered():
    space = Workspace()
    give_file(space, "usage", STEADY_USAGE)
    space.set(SELECT, GROWTH, 12.0)
    space.choose(DEMAND_SLOT, list(space.file_choices(DEMAND_SLOT).entries)[1])
    space.pins["select"] = [Pin("Pin 1", "", "", (), None, {})]
    return Belongings(space, Tray([Source("dropped.csv", b"a,b")]))


def note_of(belongings, key="unknown"):
    return Note(key, belongings.names, choices_text(belongings.space)).text


def kept_note(server, belongings):
    return note_of(belongings, server.store.keep("", "first", belongings, 0))


@pytest.mark.parametrize(("seconds", "found"), [(59, "files"), (60, None)])
def test_time_counts_from_when_a_tab_was_last_connected(seconds, found):
    server = Server()
    server.connected.add("first")
    key = server.store.keep("", "first", "files", 1)
    server.now = 1000
    server.store.tidy()
    server.connected.clear()
    server.now += seconds
    assert server.store.claim(key, "second") == found


def test_a_key_is_never_of_the_browsers_choosing():
    store = Server().store
    store.keep("chosen", "first", "files", 1)
    assert store.claim("chosen", "second") is None


def test_a_reloaded_tab_takes_over_its_key():
    store = Server().store
    key = store.keep("", "first", "files", 1)
    store.claim(key, "second")
    assert store.keep(key, "second", "newer files", 1) == key


def test_a_duplicated_tab_can_neither_overwrite_nor_clear_the_original():
    server = Server()
    server.connected.add("first")
    key = server.store.keep("", "first", "files", 1)
    server.store.claim(key, "second")
    server.store.keep(key, "second", "other files", 1)
    server.store.forget(key, "second")
    assert server.store.claim(key, "third") == "files"


def test_what_is_cleared_cannot_be_claimed():
    store = Server().store
    key = store.keep("", "first", "files", 1)
    store.forget(key, "first")
    assert store.claim(key, "second") is None


@given(st.lists(st.integers(0, 100), max_size=12))
def test_the_latest_tabs_that_fit_are_kept(sizes):
    server, keys = Server(most_bytes=100), []
    for place, size in enumerate(sizes):
        server.now = place
        keys.append(server.store.keep("", f"session {place}", "files", size))
    kept = [server.store.claim(key, "later") is not None for key in keys]
    assert kept == [sum(sizes[place:]) <= 100 for place in range(len(sizes))]


def test_tabs_without_files_are_bounded_too():
    store = Server().store
    keys = [store.keep("", f"session {place}", "pins", 0) for place in range(MOST_ABSENT_TABS + 3)]
    assert sum(store.claim(key, "later") is not None for key in keys) == MOST_ABSENT_TABS


@pytest.mark.parametrize("command", PACKAGES)
def test_every_page_asks_the_same_after_a_reload(command):
    server, before, planner = Server(), entered(), planner_for(command)
    after = recover(kept_note(server, before), server.store, "second").belongings
    assert request_of(after.space, planner).key == request_of(before.space, planner).key


def test_nothing_is_called_lost_that_came_back():
    server = Server()
    assert recover(kept_note(server, entered()), server.store, "second").lost == []


def test_changes_in_a_duplicated_tab_leave_the_original_alone():
    server, original = Server(), entered()
    twin = recover(kept_note(server, original), server.store, "second").belongings
    portfolio_file_choices(twin.space, "usage").entry.answers["date_order"] = "day-first"
    give_file(twin.space, "rates", RATES)
    twin.space.set(SELECT, GROWTH, 50.0)
    twin.space.pins["select"].clear()
    twin.tray.unread.clear()
    portfolio = planner_for("portfolio")
    assert note_of(original) == note_of(entered())
    assert request_of(original.space, portfolio).key == request_of(entered().space, portfolio).key


def test_after_a_restart_settings_and_samples_return_and_the_rest_is_named():
    before = entered()
    before.space.file_choices(DEMAND_SLOT).entry.draft = pd.DataFrame()
    recovery = recover(note_of(before), Server().store, "second")
    assert request_of(recovery.belongings.space, SELECT).key == request_of(before.space, SELECT).key
    edits = "your edits to 'Sample: Synthetic hourly demand'"
    assert recovery.lost == ["usage.csv", edits, "dropped.csv", "your pins in Resource selection"]


def test_where_files_are_too_large_only_they_are_lost():
    server, before = Server(), entered()
    key = server.store.keep("", "first", before.without_files(), 0)
    assert recover(note_of(before, key), server.store, "second").lost == ["usage.csv", "dropped.csv"]


def test_size_counts_own_files_and_results_but_no_samples():
    belongings = entered()
    belongings.space.answers.put("key", "answer", 1000)
    assert belongings.size == len(STEADY_USAGE) + len("a,b") + 1000


def test_the_note_holds_no_files_content():
    assert "web,10" not in note_of(entered())


def test_only_looking_at_pages_leaves_nothing_to_keep():
    space = Workspace()
    for command in PACKAGES:
        request_of(space, planner_for(command))
    assert choices_text(space) == ""


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        ("{", [EVERYTHING]),
        ("[]", [EVERYTHING]),
        (json.dumps({"key": "", "names": ["a.csv"], "project": "{}"}), ["a.csv", SETTINGS]),
    ],
)
def test_a_note_that_cannot_be_read_is_a_named_loss(text, lost):
    assert recover(text, Server().store, "second").lost == lost
