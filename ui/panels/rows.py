"""A setting that is a list of rows: those entered so far, and pickers to add one."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.core.errors import InputError
from engine.questions.settings import Setting, Values
from ui.elements.markup import markdown
from ui.state.request import Request
from ui.state.workspace import workspace

Row = dict[str, Any]


class RowsPanel:
    """Edits a setting of rows. A row is stored only once it is whole, so the planner never sees a half-filled one."""

    def __init__(self, request: Request, name: str) -> None:
        self.request = request
        self.setting = next(setting for setting in request.planner.settings if setting.name == name)
        self.rows: list[Row] = request.values[name]

    def show_rows(self, describe: Callable[[Values], str]) -> None:
        for place, row in enumerate(self.rows):
            with st.container(horizontal=True, vertical_alignment="center", gap="small"):
                st.markdown(f"{place + 1}\\. {markdown(describe(row))}", width="content")
                st.button(
                    "Remove",
                    key=f"row:{self.setting.name}:{place}",
                    icon=":material/close:",
                    type="tertiary",
                    on_click=partial(self._store, self.rows[:place] + self.rows[place + 1 :]),
                )

    def field(self, name: str, width: int, *, free_text: bool = False, options: Sequence[str] | None = None) -> Any:
        """The picker for one column. With `free_text`, what is typed need not be among the options."""
        column = next(column for column in self.setting.columns if column.name == name)
        common: dict[str, Any] = {"key": f"cell:{self.setting.name}:{name}", "help": column.help, "width": width}
        if column.kind in ("number", "whole"):
            return _number_field(column, common)
        if column.choices:
            return st.selectbox(column.label, list(column.choices), format_func=column.choices.__getitem__, **common)
        if options is None:
            options = self.request.choices.get(f"{self.setting.name}.{name}", ())
        hint = column.unset or ("Choose or type" if free_text else "Choose one")
        return st.selectbox(column.label, options, index=None, placeholder=hint, accept_new_options=free_text, **common)

    def add_button(self, label: str, row: Mapping[str, object], *, ready: bool) -> None:
        st.button(label, type="primary", disabled=not ready, on_click=partial(self._add, row))
        if fault := st.session_state.pop(f"fault:{self.setting.name}", None):
            st.error(markdown(fault), icon=":material/error:")

    def _add(self, row: Mapping[str, object]) -> None:
        try:
            self._store(self.setting.clean([*self.rows, row]))
        except InputError as error:
            st.session_state[f"fault:{self.setting.name}"] = str(error)
            return
        # Emptying the first picker keeps a second click from adding the row twice.
        st.session_state[f"cell:{self.setting.name}:{self.setting.columns[0].name}"] = None

    def _store(self, rows: list[Row]) -> None:
        workspace().set(self.request.planner, self.setting, rows)


def _number_field(column: Setting, common: dict[str, Any]) -> float | None:
    kind: Any = int if column.kind == "whole" else float
    limits = kind(column.least), kind(column.most)
    style = "%d" if kind is int else "%g"
    return st.number_input(column.label, *limits, value=None, step=kind(column.step), format=style, **common)
