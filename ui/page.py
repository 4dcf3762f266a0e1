"""The frame of every page: inputs in the sidebar; then the decision, figures, chart, plan and tabs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, cast

import plotly.graph_objects as go
import streamlit as st

from engine.inputs.tables.dialogue import OpenQuestionError
from engine.questions.answer import AnalysisT, Answer, StudyAnswer
from engine.questions.planner import AnswerT, OptionsT, Planner, Study, planner_for
from ui.addresses import host_of
from ui.elements import display
from ui.elements.markup import bullets, markdown
from ui.home.arrival import show_arrival
from ui.mixed_samples import sample_warnings
from ui.navigation import require_routing
from ui.panels import toolbar
from ui.panels.editor import edit_inputs
from ui.panels.inputs import gather_inputs, show_fault, show_understood
from ui.panels.opening import follow_link, link_remark, open_link
from ui.panels.pinned import pinned_panel
from ui.panels.questions import question_switch
from ui.panels.solving import finished_studies, is_answered, reply_to, study_of
from ui.panels.sweep import current_sweep, sweep_tab
from ui.panels.waiting import offering_retry
from ui.saving.contents import ExportContents, without_flags
from ui.state.drafts import is_unapplied
from ui.state.request import Request


@dataclass(frozen=True)
class View(Generic[OptionsT, AnswerT]):
    """What a tab draws on."""

    request: Request[OptionsT]
    answer: AnswerT
    warnings: Sequence[str]

    def sheet(self, name: str, studied: StudyAnswer | None = None) -> None:
        sheet = studied.sheet if studied else self.answer.sheets[name]
        display.sheet(sheet, self.answer.currency, f"{self.request.planner.command}_{name}.csv")

    def study(self, study: Study[Any, OptionsT, AnswerT, AnalysisT]) -> StudyAnswer[AnalysisT] | None:
        """Run a further study, and say what it found or why it could not."""
        studied = study_of(self.request, self.answer, study.name)
        if not isinstance(studied, StudyAnswer):
            st.info(markdown(studied), icon=":material/info:")
            return None
        st.write(markdown(studied.headline))
        if studied.notes:
            st.caption(markdown(" ".join(studied.notes)))
        return studied

    def study_sheet(self, study: Study[Any, OptionsT, AnswerT, Any]) -> None:
        if studied := self.study(study):
            self.sheet(study.name, studied)


EDIT_TAB = "Edit inputs"
DATED_KINDS = ("usage", "demand", "spend", "scenarios")  # the files that fix a plan's first month
Tab = Callable[[View[OptionsT, AnswerT]], None]
Chart = Callable[[AnswerT], go.Figure | None]


@dataclass(frozen=True, kw_only=True)
class Extras(Generic[OptionsT, AnswerT]):
    """Where a page departs from the usual frame.

    Attributes:
        stale_warning: The answer's warning that its first month has gone by, if any. A sample does not show it.
        more_warnings: About the request, where only the page can tell. Pins and exports carry them too.
        open_groups: The groups of settings that start unfolded, besides the first.
        folds_notes: Whether the notes are a list that opens, for an answer that has many.
        beside_headline: Drawn under the warnings.
        plan: Drawn in place of the first chart and sheet.
        beside_fault: Drawn under the reason that there is no plan.
        inputs: Drawn when there is no plan, for inputs that are otherwise entered in the page's own tabs.
            A page that has it gets no tab for editing.
    """

    stale_warning: Callable[[AnswerT], str] = lambda _: ""
    more_warnings: Callable[[Request[OptionsT]], Sequence[str]] = lambda _: ()
    open_groups: tuple[str, ...] = ()
    folds_notes: bool = False
    beside_headline: Tab[OptionsT, AnswerT] = lambda _: None
    plan: Tab[OptionsT, AnswerT] | None = None
    beside_fault: Callable[[Request[OptionsT]], None] = lambda _: None
    inputs: Callable[[Request[OptionsT]], None] | None = None


def show_page(
    planner: Planner[Any, OptionsT, AnswerT],
    charts: Sequence[Chart[AnswerT]],
    tabs: Mapping[str, Tab[OptionsT, AnswerT]],
    method: str,
    extras: Extras[OptionsT, AnswerT] | None = None,
) -> None:
    """Draw a question's whole page.

    Args:
        charts: The first leads the page. The exported report holds them all.
        tabs: The page's own tabs, by title.
        method: The Markdown of the last tab, "How it works".
    """
    require_routing()
    extras = extras or Extras()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title(planner_for(host_of(planner.command)).title, anchor=False)
        tools = st.container(horizontal=True, width="content", gap="xsmall", key="tools")
    with tools:
        toolbar.project_menu()
    question_switch(planner.command)
    if not open_link(planner):
        return
    show_arrival(planner)
    if (inputs := gather_inputs(planner, extras.open_groups)) is None:
        return
    request, readings = inputs
    follow_link(request)
    toolbar.project_news()

    unread = {name: reading for name, reading in readings.items() if reading.error}
    for name, reading in unread.items():
        show_fault(request.entries[name], reading)
    # During a solve, the last answer's buttons would share and export the wrong inputs.
    actions = tools if is_answered(request) else tools.empty()
    reply = None
    with st.container(), offering_retry():
        reply = None if unread else reply_to(request)
    if not isinstance(reply, Answer):
        if reply is not None:
            st.error(markdown(without_flags(str(reply))), icon=":material/error:")
            extras.beside_fault(request)
        if not any(isinstance(reading.error, OpenQuestionError) for reading in unread.values()):
            (extras.inputs or edit_inputs)(request)
        return

    answer = cast(AnswerT, reply)  # the worker ran this planner
    view = View(request, answer, shown_warnings(request, answer, extras))
    contents = ExportContents(planner.title, answer, view.warnings, request.assumptions)
    with actions.container(horizontal=True, width="content", gap="xsmall"):
        toolbar.pin_button(request, contents)
        toolbar.share_menu(request, answer.headline)
        toolbar.export_menu(request, contents, lambda: _drawn(charts, answer))
    display.headline(answer.headline)
    about_samples = sample_warnings(request)
    _warn(about_samples)
    display.figures(answer.figures[:4])
    link_remark(answer)
    _warn([line for line in view.warnings if line not in about_samples])
    _notes(contents, extras)
    with st.container(key="beside-headline"):
        extras.beside_headline(view)
    if not extras.inputs:
        _unapplied_edits(request)
    for name, entry in request.entries.items():
        if not entry.sample:
            show_understood(entry, readings[name])
    pinned_panel(planner.command, contents)
    if extras.plan:
        extras.plan(view)
    else:
        display.chart(_drawn(charts[:1], answer)[0])
        view.sheet(next(iter(answer.sheets)))
    every_tab: dict[str, Tab[OptionsT, AnswerT]] = {**tabs, "Sweep": lambda _: sweep_tab(request, answer)}
    if request.entries and not extras.inputs:
        every_tab[EDIT_TAB] = lambda _: edit_inputs(request)
    every_tab["How it works"] = lambda _: _explain(method)
    _show_tabs(view, every_tab)
    # Downloads are made when asked for, so they also see a study that has only just finished.
    sweep = current_sweep(request)
    contents.study_answers.extend(finished_studies(request))
    if sweep and sweep.studied:
        contents.study_answers.append(sweep.studied)


def _show_tabs(view: View[OptionsT, AnswerT], tabs: Mapping[str, Tab[OptionsT, AnswerT]]) -> None:
    opened = st.tabs(list(tabs), key=f"tab:{view.request.planner.command}", on_change="rerun")
    for tab, show in zip(opened, tabs.values(), strict=True):
        if tab.open:
            with tab, offering_retry():
                show(view)


def shown_warnings(request: Request[OptionsT], answer: AnswerT, extras: Extras[OptionsT, AnswerT]) -> list[str]:
    """The warnings about the files, the request and the answer. That a sample's dates have gone by is left out."""
    entries = request.entries.values()
    dated_by_sample = any(entry.sample and entry.kind in DATED_KINDS for entry in entries)
    stale = extras.stale_warning(answer) if dated_by_sample else ""
    about_files = [line for entry in entries for line in entry.warnings]
    unsaid = [line for line in answer.warnings if not any(said.endswith(line) for said in about_files)]
    about_answer = [without_flags(line) for line in unsaid if line != stale]
    return [*sample_warnings(request), *about_files, *extras.more_warnings(request), *about_answer]


def _drawn(charts: Sequence[Chart[AnswerT]], answer: AnswerT) -> list[go.Figure]:
    return [figure for chart in charts if (figure := chart(answer)) is not None]


def _warn(warnings: Sequence[str]) -> None:
    if warnings:
        st.warning(bullets(warnings) if len(warnings) > 1 else markdown(warnings[0]), icon=":material/info:")


def _notes(contents: ExportContents, extras: Extras) -> None:
    if contents.notes and extras.folds_notes:
        with st.expander("What this plan assumes", icon=":material/notes:", type="compact"):
            st.markdown(bullets(contents.notes))
    elif contents.notes:
        st.caption(markdown(" ".join(contents.notes)))


def _unapplied_edits(request: Request) -> None:
    place, editing = st.empty(), st.session_state.get(f"tab:{request.planner.command}") == EDIT_TAB
    if not editing and any(map(is_unapplied, request.entries.values())):
        place.info(
            f"This plan leaves out changes that you have not yet applied in '{EDIT_TAB}'.", icon=":material/edit:"
        )


def _explain(method: str) -> None:
    with st.container(width=820):
        st.markdown(method)
