"""The project file: one JSON object with every input, setting and pin. docs/sharing.md gives the format."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, get_args

import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip
from engine.inputs.tables.source import Source
from engine.questions.answer import Figure, Sheet, Unit
from engine.questions.planner import PACKAGES, planner_for
from ui.state.pins import MOST_PINS, Pin
from ui.state.samples import SAMPLES, source_of
from ui.state.workspace import MOST_OWN_FILES, NO_FILE, Entry, FileChoices, Workspace

FORMAT, VERSION = "cloudplan-project", 2
# What version 1's spot settings were for, where a project lists no files for them.
SPOT_SAMPLES_OF_VERSION_1 = {"prices": "bbab79fc9f059bdc", "spot-demand": "e5f5b2d2b2b8d223"}


def project_bytes(space: Workspace) -> bytes:
    planners = [planner_for(command) for command in PACKAGES]
    choices_by_kind = {slot.kind: space.file_choices(slot) for planner in planners for slot in planner.slots}
    project = {
        "format": FORMAT,
        "version": VERSION,
        "settings": _settings_json(space),
        "inputs": {
            kind: [
                entry_json(entry) | {"active": label == file_choices.active}
                for label, entry in file_choices.entries.items()
                if label == file_choices.active or not entry.sample
            ]
            for kind, file_choices in choices_by_kind.items()
        },
        "pins": {command: [_pin_json(pin) for pin in pins] for command, pins in space.pins.items()},
    }
    return json.dumps(project, indent=1, allow_nan=False).encode()


def choices_text(space: Workspace) -> str:
    """A project with the settings and chosen samples, but no files or pins. Empty while none has been changed."""
    inputs = {
        kind: [entry_json(choices.entry, with_samples=False) | {"active": True}]
        for kind, choices in space.choices_by_kind.items()
        if not choices.is_empty
        and choices.entry.sample
        and (choices.entry.answers or choices.active != FileChoices.of_samples(kind).active)
    }
    if not inputs and not space.settings:
        return ""
    project = {"format": FORMAT, "version": VERSION, "settings": _settings_json(space), "inputs": inputs, "pins": {}}
    return json.dumps(project, separators=(",", ":"))


def _settings_json(space: Workspace) -> dict[str, dict[str, Any]]:
    planners = map(planner_for, PACKAGES)
    return {each.command: {setting.name: space.value(each, setting) for setting in each.settings} for each in planners}


def open_project(source: Source) -> Workspace:
    """A whole new workspace, or an error. Nothing is ever half opened."""
    with damage_reported("The project file", "Open a file that Save project wrote, unchanged.", source.name):
        project = json.loads(source.data)
        if project["format"] != FORMAT:
            raise ValueError(FORMAT)
        require_version(project["version"], VERSION, "project file")
        if project["version"] == 1:
            project = _from_version_1(project)
        space = Workspace()
        for command, values in project["settings"].items():
            space.restore(planner_for(command), values)
        for kind, entries in project["inputs"].items():
            space.choices_by_kind[kind] = _choices_from(kind, entries)
        for command, pins in project["pins"].items():
            space.pins[planner_for(command).command] = [_pin_from(pin) for pin in pins[:MOST_PINS]]
        return space


def _from_version_1(project: dict[str, Any]) -> dict[str, Any]:
    """The project as version 2. Portfolio, which version 1 lacks, opens on its sample without optional files."""
    unlisted: dict[str, list[dict[str, Any]]] = {"rates": [], "commitments": []}
    for kind, fingerprint in SPOT_SAMPLES_OF_VERSION_1.items():
        unlisted[kind] = [{"label": kind, "answers": {}, "sample": fingerprint, "active": True}]
    return project | {"version": 2, "inputs": unlisted | project["inputs"]}


def _choices_from(kind: str, entries: Sequence[Mapping[str, Any]]) -> FileChoices:
    """The saved files of one kind. Exactly one is active, except that a kind that starts empty may have none."""
    if len(entries) > MOST_OWN_FILES + 1:
        raise ValueError(kind)
    file_choices = FileChoices.of_samples(kind)
    restored = [(saved["active"], entry_from(kind, saved)) for saved in entries]
    chosen = [entry.label for active, entry in restored if active]
    if chosen or not file_choices.is_empty:
        (file_choices.active,) = chosen
    file_choices.entries |= {entry.label: entry for _, entry in restored}
    return file_choices


@contextmanager
def damage_reported(what: str, remedy: str, file: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = file
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(f"{what} is damaged or incomplete.", remedy, file=file) from None


def require_version(version: int, newest: int, what: str) -> None:
    if not 1 <= version <= newest:
        raise InputError(f"The {what} has version {clip(version)}, which this Cloudplan does not know.", "Upgrade it.")


def entry_json(entry: Entry, *, with_samples: bool = True) -> dict[str, Any]:
    saved: dict[str, Any] = {"label": entry.label, "answers": entry.answers}
    if entry.carried:
        saved["warnings"] = list(entry.carried)
    if entry.for_sample:
        saved["for_sample"] = True
    if entry.sample:
        saved["sample"] = _fingerprint(entry.sources[0])
    if with_samples or not entry.sample:
        saved["files"] = [_file_json(source) for source in entry.sources]
    return saved


def entry_from(kind: str, saved: Mapping[str, Any]) -> Entry:
    """A saved file. A sample is known by its content, so one that has since changed becomes the user's own."""
    answers = {str(key): str(answer) for key, answer in saved["answers"].items()}
    for sample in SAMPLES[kind]:
        if saved.get("sample") == _fingerprint(source_of(sample)):
            return Entry(kind, f"Sample: {sample.label}", (source_of(sample),), sample, answers)
    if "sample" in saved and "files" not in saved:
        raise InputError(f"This server does not have '{clip(saved['label'])}'.", "Ask the sender for a project file.")
    first, *others = (
        Source(str(file["name"]), file["text"].encode() if "text" in file else base64.b64decode(file["base64"]))
        for file in saved["files"]
    )
    label = str(saved["label"])
    label = f"Saved {label}" if label.startswith(("Sample", NO_FILE)) else label
    carried, for_sample = tuple(map(str, saved.get("warnings", ()))), bool(saved.get("for_sample"))
    return Entry(kind, label, (first, *others), answers=answers, carried=carried, for_sample=for_sample)


def _fingerprint(source: Source) -> str:
    return source.digest[:16]


def _file_json(source: Source) -> dict[str, str]:
    try:
        return {"name": source.name, "text": source.data.decode()}
    except UnicodeDecodeError:
        return {"name": source.name, "base64": base64.b64encode(source.data).decode()}


def _pin_json(pin: Pin) -> dict[str, Any]:
    table = json.loads(pin.plan.rows.to_json(orient="split", index=False, date_format="iso", double_precision=15))
    return {
        "name": pin.name,
        "headline": pin.headline,
        "currency": pin.currency,
        "figures": [asdict(f) | {"value": None if f.value is None else float(f.value)} for f in pin.figures],
        "plan": {"title": pin.plan.title, "formats": dict(pin.plan.formats), "empty": pin.plan.empty, **table},
        "assumptions": dict(pin.assumptions),
        "warnings": list(pin.warnings),
        "scope": pin.scope,
    }


def _pin_from(saved: Mapping[str, Any]) -> Pin:
    plan = saved["plan"]
    rows = pd.DataFrame(plan["data"], columns=[str(name) for name in plan["columns"]])
    if not rows.columns.is_unique:
        raise ValueError("columns")
    figures = tuple(
        Figure(
            **{name: str(figure[name]) for name in ("key", "label", "text", "help", "remark")},
            value=None if figure["value"] is None else float(figure["value"]),
            unit=figure["unit"] if figure.get("unit") in get_args(Unit) else "",
        )
        for figure in saved["figures"]
    )
    return Pin(
        str(saved["name"]),
        str(saved["headline"]),
        str(saved["currency"]),
        figures,
        Sheet(str(plan["title"]), rows, dict(plan["formats"]), str(plan["empty"])),
        {str(label): str(text) for label, text in saved["assumptions"].items()},
        tuple(map(str, saved["warnings"])),
        str(saved.get("scope", "")),
    )
