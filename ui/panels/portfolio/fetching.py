"""Fetches the providers' current rates for the page's bill, when asked, and makes them the rates file."""

from __future__ import annotations

import time
from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.inputs.reading import files_name
from engine.tasks import FETCH_SECONDS, fetch_bill_rates
from ui.elements.markup import markdown
from ui.panels.portfolio.tables import slot_named
from ui.panels.portfolio.view import PortfolioRequest
from ui.panels.waiting import Errand, remembered
from ui.state.memo import Memo
from ui.state.workspace import Entry, workspace
from ui.workers.pool import UnfinishedError

ASKED, NEWS = "fetch asked", "fetch news"


def fetch_button(request: PortfolioRequest, place: str) -> None:
    """Draw a button that fetches the rates, with its progress. `place` tells the page's two buttons apart."""
    bill = request.entries["usage"]
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Fetch current rates", f"fetch:{place}", icon=":material/cloud_download:"):
            st.session_state[ASKED] = (place, bill.key), time.monotonic(), Memo(1)
        st.caption("From AWS's and Azure's public price lists. No credentials are needed, and no usage is sent.")
    asked_for, when, memo = st.session_state.get(ASKED, (None, 0, None))
    if asked_for != (place, bill.key):
        return
    task = partial(fetch_bill_rates, bill.read().value)
    try:
        fetched = remembered(memo, when, lambda: Errand(task, FETCH_SECONDS + 60, "Rates", "fetch"))
    except UnfinishedError as error:
        fetched = error
    del st.session_state[ASKED]
    if isinstance(fetched, InputError | UnfinishedError):
        st.warning(markdown(f"{fetched} The rates are as they were."), icon=":material/cloud_off:")
        return
    slot, label = slot_named(request, "rates"), f"Fetched: {files_name(fetched.sources)}"
    workspace().file_choices(slot).add(Entry(slot.kind, label, fetched.sources, for_sample=bool(bill.sample)))
    st.session_state[NEWS] = " ".join(fetched.notes)
    st.rerun()


def fetch_news() -> None:
    if news := st.session_state.pop(NEWS, ""):
        st.info(markdown(news), icon=":material/cloud_done:")
