"""The present result beside a pinned one."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ui.elements import display
from ui.elements.markup import bullets, markdown
from ui.saving.contents import ExportContents
from ui.saving.headlines import tells_same_result
from ui.state.pins import Pin, changed_figures, changed_inputs, mismatch
from ui.state.workspace import workspace


def pinned_panel(command: str, contents: ExportContents) -> None:
    pins = {pin.name: pin for pin in reversed(workspace().pins.get(command, []))}
    if not pins:
        return
    now = Pin.of("Now", contents)
    with st.container(border=True, key="pinned"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader("Compare with", anchor=False, width="content")
            pin = pins[st.selectbox("Compare with", list(pins), label_visibility="collapsed", width=150)]
            remove = partial(workspace().pins[command].remove, pin)
            st.button("Remove pin", icon=":material/close:", type="tertiary", on_click=remove)
        inputs = changed_inputs(pin, now)
        if inputs.rows.empty and tells_same_result(pin.headline, contents.answer):
            st.caption("This is the pinned result. Change an input to see both side by side.")
            return
        if why := mismatch(pin, now):
            st.warning(markdown(f"The costs are not like for like. {why}"), icon=":material/info:")
        for column, sheet in zip(st.columns(2), (inputs, changed_figures(pin, now)), strict=True):
            with column:
                display.text_sheet(sheet)
        with st.expander("Both plans", expanded=True):
            for column, side in zip(st.columns(2), (pin, now), strict=True):
                with column:
                    st.markdown(f"**{markdown(side.name)}:** {markdown(side.headline)}")
                    display.table(side.plan, side.currency)
                    if side is pin and side.warnings:
                        st.caption(bullets(side.warnings))
