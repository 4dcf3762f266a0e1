"""Gathers a page's files and settings into a request, and says what is wrong with a file."""

from __future__ import annotations

import streamlit as st

from engine.inputs.reading import Reading
from engine.inputs.tables.dialogue import OpenQuestionError
from engine.questions.planner import Planner
from ui.elements.markup import markdown
from ui.elements.widgets import file_facts, question_widget
from ui.panels.files import file_details, file_picker
from ui.panels.sidebar import current_values, settings_panel, show_setting
from ui.panels.solving import reading_of
from ui.panels.waiting import offering_retry
from ui.state.request import Request
from ui.state.workspace import Entry, workspace


def gather_inputs(planner: Planner, open_groups: tuple[str, ...]) -> tuple[Request, dict[str, Reading]] | None:
    """Draws the sidebar, and the progress of any reading. None if a reading was cancelled or lost."""
    values, space = current_values(planner, {}), workspace()
    space.set_aside_sample_figures(planner)
    entries, details = space.entries_for(planner, values), {}
    with st.sidebar:
        for setting in planner.settings:
            if setting.picks_files or setting.above_files:
                show_setting(planner, setting, values, {})
        slots = [slot for slot in planner.slots if slot.in_use(values)]
        for slot in slots:
            file_picker(slot)
            details[slot.name] = st.container(gap="xsmall")
    sources = " · ".join(markdown(entry.label) for entry in entries.values())
    st.caption(f"{planner.question} &nbsp;|&nbsp; {sources}" if sources else planner.question)

    readings: dict[str, Reading] = {}
    with st.container(key="reading"), offering_retry():
        for name, entry in entries.items():
            readings[name] = reading_of(entry)
    for slot in slots:
        with details[slot.name]:
            file_details(slot, readings.get(slot.name))
    finished = len(readings) == len(entries)
    readable = finished and not any(reading.error for reading in readings.values())
    data = {name: reading.value for name, reading in readings.items()}
    choices = planner.choices(planner.files(data)) if readable else {}
    values = current_values(planner, choices)
    with st.sidebar:
        settings_panel(planner, values, choices, open_groups)
    return (Request(planner, entries, values, choices), readings) if finished else None


def show_fault(entry: Entry, reading: Reading) -> None:
    error = reading.error
    if not isinstance(error, OpenQuestionError):
        st.error(markdown(error), icon=":material/error:")
        return
    st.info(markdown(str(error).removesuffix(error.remedy) + "Choose below."), icon=":material/help:")
    with st.container(width=480):
        for question in error.questions:
            if question.answer is None:
                question_widget(entry, question)


def show_understood(entry: Entry, reading: Reading) -> None:
    facts = {fact: text for fact, text in reading.dialogue.facts.items() if not fact.startswith("Columns")}
    gist = facts.get("Period") or facts.get("Offers") or facts.get("Usage") or next(reversed(facts.values()), "a table")
    title = markdown(f"{entry.label.partition(': ')[2]} was read as: {gist}")
    with st.expander(title, icon=":material/fact_check:", type="compact"):
        file_facts(reading.dialogue, reading.dialogue.notes)
        st.dataframe(reading.table.head(5), hide_index=True)
        if reading.dialogue.questions:
            st.caption("To change a column, series or unit, open 'How it was read' in the sidebar.")
