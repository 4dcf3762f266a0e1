"""The list of pages."""

from __future__ import annotations

from pathlib import Path

import streamlit as st

from engine.questions.planner import planner_for
from ui.addresses import PAGE_PATHS
from ui.reloading.visit import run_keeping_inputs

ROOT = Path(__file__).parent.parent
ROUTED = "routed"
ICONS = {
    "portfolio": ":material/receipt_long:",
    "select": ":material/shopping_cart:",
    "uncertain": ":material/ssid_chart:",
    "spot": ":material/schedule:",
    "batch": ":material/account_tree:",
    "pack": ":material/stacks:",
}


def page_for(command: str) -> st.Page:
    name = PAGE_PATHS[command]
    return st.Page(ROOT / "pages" / f"{name}.py", title=planner_for(command).title, icon=ICONS[command], url_path=name)


def run_app() -> None:
    st.set_page_config(page_icon=":material/cloud:", layout="wide", initial_sidebar_state=330)
    st.html(Path(__file__).with_name("style.css"))
    st.session_state[ROUTED] = True
    run_keeping_inputs(_navigation().run)


def require_routing() -> None:
    """Start over with our own routing if Streamlit ran a page's script directly, as it does on a fresh server."""
    if not st.session_state.get(ROUTED):
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    home = st.Page(_home, title="Cloudplan", icon=":material/cloud:", default=True)
    return st.navigation([home, *map(page_for, PAGE_PATHS)], position="top")


def _home() -> None:
    from ui.home.page import show_home  # it links to the pages that are listed here

    show_home()
