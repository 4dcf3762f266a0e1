"""What a page does when its address holds a shared link."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import streamlit as st

from engine.core.errors import InputError
from engine.questions.answer import Answer
from engine.questions.planner import Planner
from ui.addresses import SHARE
from ui.elements.markup import markdown
from ui.saving.headlines import tells_same_result
from ui.saving.link import read_link
from ui.state.request import Request
from ui.state.workspace import workspace

OPENED = "opened link"


@dataclass
class OpenedLink:
    """The last link that was taken: the headline that its sender saw, and the key of the request that it led to."""

    token: str
    headline: str
    key: Hashable = None


def open_link(planner: Planner) -> bool:
    """Take the link's inputs, once. False if it is damaged: the page must then show no plan."""
    token, opened = st.query_params.get(SHARE), st.session_state.get(OPENED)
    if token is None or (opened and opened.token == token):
        return True
    try:
        link = read_link(planner, token)
    except InputError as error:
        st.error(markdown(error), icon=":material/link_off:")
        st.button("Open the page without the link", on_click=_drop_link)
        return False
    link.apply(planner, workspace())
    st.session_state[OPENED] = OpenedLink(token, link.headline)
    return True


def _drop_link() -> None:
    """Remove only the link from the address: the rest may name the question."""
    st.query_params.pop(SHARE, None)


def follow_link(request: Request) -> None:
    """Remove the link from the address once the inputs differ from it, since a copy would then mislead."""
    if SHARE not in st.query_params:
        return
    opened: OpenedLink = st.session_state[OPENED]
    opened.key = opened.key or request.key
    if opened.key != request.key:
        del st.query_params[SHARE]


def link_remark(answer: Answer) -> None:
    if SHARE in st.query_params and not tells_same_result(seen := st.session_state[OPENED].headline, answer):
        st.warning(
            "The inputs are the link's, but the result differs, as it can when a search meets its time limit. "
            f"The link says that its sender saw: {markdown(seen)}"
        )
