"""The drop zone: takes any files, and goes to the page that can use them or asks what they are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.inputs.recognition import PROJECT, RecognisedFile, Verdict, is_quick_to_recognise, recognise
from engine.inputs.recognition.verdict import UNKNOWN_TABLE
from engine.inputs.tables.source import Source
from engine.questions.planner import planner_for
from ui.addresses import host_of, query_of
from ui.elements.markup import markdown
from ui.elements.widgets import emptied_uploader
from ui.home.arrival import ARRIVAL, deliver, found_sentence, names_of
from ui.home.routes import ROUTES, Delivery, deliveries_for
from ui.home.tray import KIND_NAMES, Tray, visitor_tray
from ui.navigation import page_for
from ui.panels.toolbar import take_project
from ui.panels.waiting import Errand, offering_retry, remembered
from ui.state.memo import Memo
from ui.state.workspace import workspace

LONGEST_RECOGNITION = 300
INVITATION = (
    '<div class="drop-words"><b>Drop your files here</b>A cloud bill, a price list, demand, spot prices, CPU traces, '
    "tasks or a saved project. One file, several or a zip: Cloudplan opens the page that can use them.</div>"
)
Recognition = Verdict | list[RecognisedFile]


def drop_zone() -> None:
    tray = visitor_tray()
    with st.container(key="drop-zone"):
        emptied_uploader(
            "Upload any files", "home", tray.drop, accept_multiple_files=True, label_visibility="collapsed"
        )
        st.html(INVITATION)
    with st.container(key="tray", gap="small"):
        with offering_retry():
            _recognise_all(tray)
        for refusal in tray.refusals:
            st.error(markdown(refusal), icon=":material/error:")
        if not tray.unread:
            _offer(tray)
        if tray.files or tray.unread:
            st.button("Clear these files", icon=":material/close:", type="tertiary", on_click=tray.clear)


def _recognise_all(tray: Tray) -> None:
    while tray.unread:
        source = tray.unread[0]
        found = _recognition_of(source, tray)
        del tray.unread[0]
        if isinstance(found, InputError):
            tray.refuse(found)
            continue
        files = [RecognisedFile(source, found)] if isinstance(found, Verdict) else found
        if tray.has_room_for([file.source for file in files]):  # an archive has now been unpacked
            for file in files:
                tray.add(file)


def _recognition_of(source: Source, tray: Tray) -> Recognition | InputError:
    """Archives and workbooks go to a worker, since unpacking them would hold up other visitors."""
    try:
        if is_quick_to_recognise(source):
            return recognise(source)
    except InputError as error:
        return error
    errand = Errand(partial(recognise, source), LONGEST_RECOGNITION, "Your upload", "reading")
    found = remembered(tray.unpacked, (source.name, source.digest), lambda: errand)
    tray.unpacked = Memo(1)
    return found


def _offer(tray: Tray) -> None:
    """Take the next step with the files, or ask which it should be."""
    for project in [file for file in tray.files if PROJECT in file.verdict.kinds]:
        _offer_project(tray, project)
    sure = [file for file in tray.files if file.verdict.is_sure and PROJECT not in file.verdict.kinds]
    deliveries = deliveries_for(sure, _own_kinds()) if sure else []
    if tray.may_leave and len(deliveries) == 1 and len(sure) == len(tray.files):
        _go(tray, deliveries[0])
    tray.may_leave = False
    for place, files in enumerate(tray.doubtful):
        _ask_kind(tray, files, place)
    if deliveries:
        _ask_page(tray, sure, deliveries)


def _own_kinds() -> set[str]:
    choices = workspace().choices_by_kind
    return {kind for kind, each in choices.items() if not each.is_empty and not each.entry.sample}


def _go(tray: Tray, delivery: Delivery) -> None:
    try:
        arrival = deliver(workspace(), delivery, waiting=len(tray.files) - len(delivery.taken))
    except InputError as error:
        st.error(markdown(error), icon=":material/error:")
        return
    st.session_state[ARRIVAL] = arrival
    tray.remove(delivery.taken)
    tray.may_leave = False
    _open_page(arrival.command)


def _open_page(command: str) -> None:
    st.switch_page(page_for(host_of(command)), query_params=query_of(command))


def _ask_kind(tray: Tray, files: Sequence[RecognisedFile], place: int) -> None:
    verdict = files[0].verdict
    if verdict.kinds:
        doubt = f"It looks like {verdict.description}, which does not say what it is for."
    elif verdict == UNKNOWN_TABLE:
        doubt = "It matches nothing that Cloudplan knows."
    else:
        doubt = f"It is {verdict.description}."

    def kind_button(kind: str) -> None:
        st.button(KIND_NAMES[kind], f"kind:{place}:{kind}", on_click=partial(tray.name, files, kind))

    with st.container(border=True, gap="small"):
        st.write(f"**What is in {markdown(names_of(files))}?** {doubt}")
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
            for kind in verdict.kinds:
                kind_button(kind)
            others = st.popover("Something else" if verdict.kinds else "Read it as")
            with others.container(horizontal=True, gap="xsmall", width=520):
                for kind in KIND_NAMES:
                    if kind not in verdict.kinds:
                        kind_button(kind)
            st.button("Leave it out", f"leave:{place}", type="tertiary", on_click=partial(tray.leave_out, files))


def _ask_page(tray: Tray, files: Sequence[RecognisedFile], deliveries: Sequence[Delivery]) -> None:
    prompt = "Choose where to start: the rest will wait here." if len(deliveries) > 1 else ""
    with st.container(border=True, gap="small"):
        st.write(f"{markdown(found_sentence(files))} {prompt}")
        with st.container(horizontal=True, gap="xsmall"):
            for place, delivery in enumerate(deliveries):
                label = f"Open {planner_for(delivery.route.command).title} with {names_of(delivery.taken)}"
                if st.button(markdown(label), f"deliver:{place}", icon=":material/arrow_forward:"):
                    _go(tray, delivery)


def _offer_project(tray: Tray, project: RecognisedFile) -> None:
    """A project replaces all that was entered, so it opens unasked only where that is nothing."""
    space = workspace()
    entries = [entry for choices in space.choices_by_kind.values() for entry in choices.entries.values()]
    has_files = any(not entry.sample or entry.draft is not None for entry in entries)
    has_entries = has_files or space.unsaved or space.settings or any(space.pins.values())
    if has_entries or not tray.may_leave or len(tray.files) > 1:
        with st.container(border=True, gap="small"):
            st.write(f"{markdown(found_sentence([project]))} Opening it replaces what you have entered.")
            if not st.button("Open the project", f"project:{project.source.name}:{project.source.digest}"):
                return
    tray.remove([project])
    take_project((project.source,))
    commands = {route.command for route in ROUTES if route.kinds[0] in _own_kinds()}
    if len(commands) == 1 and not tray.files and workspace() is not space:
        _open_page(commands.pop())
    st.rerun()
