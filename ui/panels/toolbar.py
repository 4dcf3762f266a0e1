"""Pin, share, export and project: the row of buttons under a page's title."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from engine.core.errors import InputError
from engine.core.exports import csv_text
from engine.core.text import listing
from engine.inputs.tables.source import Source
from engine.questions.planner import PACKAGES
from ui.addresses import link_to, path_of
from ui.elements.markup import markdown
from ui.elements.widgets import download, emptied_uploader
from ui.reloading.panels import keeping_section, loss_notice
from ui.saving.contents import ExportContents
from ui.saving.link import link_token
from ui.saving.project import open_project, project_bytes
from ui.saving.report import report_html
from ui.saving.workbook import workbook_bytes
from ui.state.pins import MOST_PINS, Pin
from ui.state.request import Request
from ui.state.workspace import workspace

EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def pin_button(request: Request, contents: ExportContents) -> None:
    pins = workspace().pins.setdefault(request.planner.command, [])
    taken = {pin.name for pin in pins}
    names = (f"Pin {count}" for count in range(1, MOST_PINS + 2))
    pin = Pin.of(next(name for name in names if name not in taken), contents)
    pinned = any(other.assumptions == pin.assumptions for other in pins)
    full = len(pins) >= MOST_PINS
    st.button(
        "Pinned" if pinned else "Pin this result",
        icon=":material/push_pin:",
        disabled=pinned or full,
        help=f"A page keeps {MOST_PINS} pins. Remove one first." if full else None,
        on_click=partial(pins.append, pin),
    )


def share_menu(request: Request, headline: str) -> None:
    with st.popover("Share", icon=":material/link:"), st.container(width=420):
        token = link_token(request, headline)
        own = [source.name for entry in request.entries.values() if not entry.sample for source in entry.sources]
        if token is None:
            st.write("Your files are too large for a link. Send a project file instead.")
            return
        st.write("The link opens this page with the same files and settings.")
        if own:
            st.warning(markdown(f"It will hold all of {listing(own)}. Anyone with the link can read that."))
            if not st.checkbox("Put my data in the link", key=f"consent:{hash(request.key[1])}"):
                return
        address = (st.context.url or "").rstrip("/").removesuffix(f"/{path_of(request.planner.command)}")
        st.container(key="link").code(f"{address}/{link_to(request.planner.command, token)}", language=None)
        st.caption("Point at the link for its copy button.")


def export_menu(request: Request, contents: ExportContents, charts: Callable[[], Sequence[go.Figure]]) -> None:
    name, plan = f"cloudplan_{PACKAGES[request.planner.command]}", next(iter(contents.answer.sheets.values()))
    with st.popover("Export", icon=":material/download:"):
        download("Plan as CSV", partial(csv_text, plan.rows), f"{name}.csv", "text/csv")
        download("Excel workbook", partial(workbook_bytes, contents), f"{name}.xlsx", EXCEL)
        download("HTML report", lambda: report_html(contents, charts(), request), f"{name}.html", "text/html")
        st.caption("The workbook and the report also hold the studies you have opened.")


def project_menu() -> None:
    with st.popover("Project", icon=":material/folder_open:"), st.container(width=420):
        st.write("One file holds the inputs, settings and pins of all pages. Save it to keep your work.")
        download("Save project", partial(project_bytes, workspace()), "cloudplan_project.json", "application/json")
        st.caption("Opening a project replaces what you have entered.")
        emptied_uploader("Open a project", "project", take_project)
        keeping_section()


def project_news() -> None:
    """Say how opening a project went, and what a reload lost."""
    loss_notice()
    place = st.empty()
    if news := st.session_state.pop("project news", None):
        (place.error if isinstance(news, InputError) else place.success)(markdown(news))


def take_project(sources: tuple[Source, ...]) -> None:
    try:
        st.session_state["workspace"] = open_project(sources[0])
        st.session_state["project news"] = f"Opened {sources[0].name}."
    except InputError as error:
        st.session_state["project news"] = error.with_traceback(None)
