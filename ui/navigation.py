"""The list of pages, and the home page that introduces them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from engine.questions.planner import planner_for
from ui.addresses import PAGE_PATHS, host_of, query_of
from ui.panels.toolbar import project_menu, project_news

ROOT = Path(__file__).parent.parent
ROUTED = "routed"


@dataclass(frozen=True)
class HomeCard:
    """How the home page introduces a question: when to `use` it, and what to `bring`."""

    icon: str
    use: str
    bring: str


HOME_CARDS = {
    "portfolio": HomeCard(
        ":material/receipt_long:",
        "You already run machines on AWS, Azure or Google Cloud. Find the reservations and savings plans to buy this "
        "month, what they save, and how far usage can fall before they lose money.",
        "your billing export, and nothing else",
    ),
    "select": HomeCard(
        ":material/shopping_cart:",
        "You know roughly how much computing you will need. Find the cheapest mix of reserved and on-demand "
        "machines, and the month to buy each.",
        "a price list, and demand by month or hour",
    ),
    "uncertain": HomeCard(
        ":material/ssid_chart:",
        "Demand may run above or below your forecast. Find the commitment that is cheapest across many futures, and "
        "see what a bad one would cost.",
        "the same files, and a spread, a history or your own scenarios",
    ),
    "spot": HomeCard(
        ":material/schedule:",
        "Your work can be done ahead of time, and spot prices move. Get a rule for when to rent and when to wait, "
        "tested on past prices.",
        "a spot price history, and the data due each hour",
    ),
    "deadline": HomeCard(
        ":material/schedule:",
        "A job needs 48 hours of a machine by Friday, and spot comes and goes. Get a rule that finishes on time: "
        "when to wait for spot, and when to pay on demand.",
        "the job's length, its deadline and two prices, and a history of availability if you have one",
    ),
    "batch": HomeCard(
        ":material/account_tree:",
        "Your tasks run one after another, and each can use several machine types. Find the one pool that serves "
        "them all.",
        "machine types with costs, and what each task needs",
    ),
    "pack": HomeCard(
        ":material/stacks:",
        "Your services peak at different hours. Find the machine type, the number of nodes and the requests that "
        "hold them for less.",
        "CPU traces, kubectl's list of your cluster, or each service's daily pattern",
    ),
}


def page_for(command: str) -> st.Page:
    name = PAGE_PATHS[command]
    return st.Page(
        ROOT / "pages" / f"{name}.py", title=planner_for(command).title, icon=HOME_CARDS[command].icon, url_path=name
    )


def run_app() -> None:
    st.set_page_config(page_icon=":material/cloud:", layout="wide", initial_sidebar_state=330)
    st.html(Path(__file__).with_name("style.css"))
    st.session_state[ROUTED] = True
    _navigation().run()


def require_routing() -> None:
    """Start over with our own routing if Streamlit ran a page's script directly, as it does on a fresh server."""
    if not st.session_state.get(ROUTED):
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    home = st.Page(_home, title="Cloudplan", icon=":material/cloud:", default=True)
    return st.navigation([home, *map(page_for, PAGE_PATHS)], position="top")


def _home() -> None:
    st.title("Cloudplan", anchor=False)
    st.header("Decide what to rent in the cloud, and see how near the best your plan is.", anchor=False)
    st.write("Pick your question. Each page opens on an answer for sample data; upload your own files in its sidebar.")
    project_menu()
    project_news()
    for command, card in HOME_CARDS.items():
        planner = planner_for(command)
        with st.container(border=True):
            text, link = st.columns([3, 1], vertical_alignment="center")
            text.subheader(planner.question, anchor=False)
            text.write(card.use)
            text.caption(f"Bring {card.bring}.")
            page = page_for(host_of(command))
            link.page_link(page, label=f"**{page.title}**", width="stretch", query_params=query_of(command))
    st.caption(
        "Every plan is checked against your inputs before it is shown. Its proven gap is the most that any other "
        "plan could save."
    )
