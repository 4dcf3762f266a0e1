"""What a visitor is told about reloads: what is kept, what was lost, and how to clear it all."""

from __future__ import annotations

import streamlit as st

from engine.core.text import listing, number
from ui.addresses import SHARE
from ui.elements.markup import markdown
from ui.home.tray import visitor_tray
from ui.reloading.belongings import Belongings
from ui.reloading.visit import STORE, current_visit
from ui.workers.hosting import KEEP_MINUTES

MOST_NAMED = 12


def loss_notice() -> None:
    """Name what a reload did not bring back, until the visitor gives it again or dismisses the notice."""
    place, visit = st.empty(), current_visit()
    if visit.lost:
        present = Belongings.of_session().names
        visit.lost = [name for name in visit.lost if name not in present]
    if not visit.lost:
        return
    with place.container(gap="xsmall"):
        st.warning(
            f"**Lost when this tab was reloaded or away:** {markdown(listing(visit.lost, MOST_NAMED))}. "
            "Where a file of yours is gone, the page now shows sample data or goes without. "
            "Upload it again, or open a saved project.",
            icon=":material/history:",
        )
        st.button("Dismiss", icon=":material/close:", type="tertiary", on_click=visit.lost.clear)


def keeping_section() -> None:
    """For the Project menu: how long things last without a project, and a button that clears them now."""
    if not STORE.has_room_for(0):
        fate = "Your files and pins are lost if you reload or leave."
    elif not STORE.has_room_for(Belongings.of_session().size):
        fate = "Your files are too large for this server to keep, and are lost if you reload or leave."
    else:
        fate = (
            f"Your files and pins stay in the server's memory, for this tab alone, until {number(KEEP_MINUTES)} "
            "minutes after you leave. On a shared computer, clear them first."
        )
    st.caption(f"Settings last as long as this tab. {fate}")
    st.button("Clear everything I entered", icon=":material/delete:", on_click=_clear)


def _clear() -> None:
    Belongings().put_in_session()
    visitor_tray().clear()
    current_visit().lost.clear()
    st.query_params.pop(SHARE, None)
