"""The home page, from top to bottom."""

from __future__ import annotations

from pathlib import Path

import streamlit as st

from ui.home.cards import question_cards
from ui.home.drop_zone import drop_zone
from ui.home.papers import papers_menu
from ui.panels.toolbar import project_menu, project_news


def show_home() -> None:
    st.html(Path(__file__).with_name("style.css"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title("Decide what to rent in the cloud", anchor=False)
        with st.container(horizontal=True, width="content", gap="xsmall", key="tools"):
            papers_menu()
            project_menu()
    drop_zone()
    project_news()
    with st.container(gap=None):
        st.subheader("No file at hand? Pick your question", anchor=False)
        st.caption("Each page opens on the answer shown here, which is for synthetic sample data.")
    question_cards()
