"""A page's settings, in the sidebar."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import streamlit as st

from engine.questions.planner import Planner
from engine.questions.settings import Setting
from ui.elements.widgets import setting_widget
from ui.state.workspace import workspace

Choices = Mapping[str, Sequence[str]]


def current_values(planner: Planner, choices: Choices) -> dict[str, Any]:
    """The settings in force. A choice that the present data lacks is set aside, and returns with the data.

    Where that would lift a restriction that the user set, the choice stays, and the planner refuses it.
    """
    stored = {setting.name: workspace().value(planner, setting) for setting in planner.settings}
    values = dict(stored)
    for setting in planner.settings:
        value, known = stored[setting.name], _options(setting, choices)
        lacking = value if value != setting.initial and setting.in_force(stored) else setting.default
        if setting.kind == "choices":
            values[setting.name] = [item for item in value if item in known] or lacking
        elif setting.kind == "choice" and value not in known:
            values[setting.name] = lacking
    return values


def settings_panel(planner: Planner, values: Mapping[str, Any], choices: Choices, open_groups: tuple[str, ...]) -> None:
    shown = [
        setting
        for setting in planner.settings
        if setting.in_force(values)
        and not setting.picks_files
        and not setting.above_files
        and setting.kind != "rows"  # too wide for the sidebar
        and (not setting.kind.startswith("choice") or _options(setting, choices) or values[setting.name])
    ]
    groups = list(dict.fromkeys(setting.group for setting in planner.settings))
    for group, settings in groupby(sorted(shown, key=lambda s: groups.index(s.group)), lambda setting: setting.group):
        with st.expander(group, expanded=group in (groups[0], *open_groups)):
            for setting in settings:
                show_setting(planner, setting, values, choices)


def show_setting(planner: Planner, setting: Setting, values: Mapping[str, Any], choices: Choices) -> None:
    key, store = f"setting:{planner.command}:{setting.name}", partial(workspace().set, planner, setting)
    value = values[setting.name]
    chosen = {"choice": [value], "choices": value}.get(setting.kind, [])
    setting_widget(setting, value, list(dict.fromkeys([*_options(setting, choices), *chosen])), key, store)


def _options(setting: Setting, choices: Choices) -> Sequence[str]:
    return list(setting.choices) or choices.get(setting.name, [])
