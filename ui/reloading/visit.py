"""Runs a page with what its tab had entered before a reload, and keeps that ready for the next."""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ui.reloading.belongings import Belongings
from ui.reloading.note import Note, recover
from ui.reloading.store import TabStore
from ui.saving.project import choices_text
from ui.workers.hosting import KEEP_BYTES, KEEP_MINUTES

COOKIE = "cloudplan_entered"  # says only that some tab of this browser may hold a note
LONGEST_WAIT = 20.0  # seconds; only a browser that cannot run browser.js should ever use them up
STORE: TabStore[Belongings] = TabStore(
    60 * KEEP_MINUTES, KEEP_BYTES, lambda session: runtime.get_instance().is_active_session(session)
)
_browser = st.components.v2.component("reloading", js=Path(__file__).with_name("browser.js").read_text("utf-8"))


@dataclass
class Visit:
    """One session's dealings with its tab.

    Attributes:
        mark: Tells this session's note from an earlier one's.
        key: The secret under which the store has its belongings, if it has them.
        is_heard: Whether the tab has said what note it held. One that held none says so only if it is awaited.
        lost: The names of what did not come back, until the visitor dismisses them.
    """

    mark: str = field(default_factory=lambda: secrets.token_hex(8))
    started: float = field(default_factory=time.monotonic)
    key: str = ""
    is_heard: bool = False
    lost: list[str] = field(default_factory=list)


def current_visit() -> Visit:
    visit: Visit = st.session_state.setdefault("visit", Visit())
    return visit


def run_keeping_inputs(page: Callable[[], None]) -> None:
    if st.context.url is None:  # there is no browser to ask
        page()
        return
    visit, hidden = current_visit(), st.container(key="reloading")
    asking, writing = hidden.container(), hidden.empty()
    if not visit.is_heard:
        with asking:
            _ask_tab(visit)
    # Before the page, since a solve can hold it up for minutes; and after, since it can change the inputs.
    before = _keep(visit)
    _tell_tab(writing, before)
    page()
    if (after := _keep(visit)) != before:
        _tell_tab(writing, after)


def _ask_tab(visit: Visit) -> None:
    """Take back what the tab's note leads to. If there may be one, wait for it, so that no sample shows first."""
    cookies = st.context.cookies
    is_awaited = COOKIE in cookies or not cookies  # without even Streamlit's own cookie, ours may have been held back
    question = {"task": "answer", "visit": visit.mark, "isAwaited": is_awaited}
    reply = _browser(key=f"note-{visit.mark}", data=question, on_reply_change=lambda: None).get("reply")
    if reply is None:
        # The reply starts a new run, and reading the session's state then ends this one.
        while is_awaited and time.monotonic() < current_visit().started + LONGEST_WAIT:
            time.sleep(0.05)
        return
    if reply["note"]:
        recovery = recover(reply["note"], STORE, _session_id())
        belongings = recovery.belongings
        if reply["isOpenedAnew"]:  # a link in the address then wins, even one that was opened before
            belongings = replace(belongings, link=None)
        belongings.put_in_session()
        visit.key, visit.lost = recovery.key, recovery.lost
    visit.is_heard = True


def _keep(visit: Visit) -> dict[str, object]:
    """Put in the store as much as it will take, and return what the tab must be told."""
    belongings = Belongings.of_session()
    names, project = belongings.names, choices_text(belongings.space)
    kept = belongings if STORE.has_room_for(belongings.size) else belongings.without_files()
    if (names or project) and STORE.has_room_for(kept.size):
        visit.key = STORE.keep(visit.key, _session_id(), kept, kept.size)
        would_lose = kept.names != names
    else:
        STORE.forget(visit.key, _session_id())
        visit.key, would_lose = "", bool(names)
    names = list(dict.fromkeys([*names, *visit.lost]))
    note = Note(visit.key, names, project).text if names or project else ""
    return {"visit": visit.mark, "isHeard": visit.is_heard, "note": note, "wouldLose": would_lose}


def _tell_tab(place: DeltaGenerator, news: dict[str, object]) -> None:
    with place:
        _browser(data={"task": "write", "cookie": COOKIE, **news})


def _session_id() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""
