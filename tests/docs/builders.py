"""The manual's pages, and what its tables should say."""

import dataclasses
import inspect
from importlib import import_module

from benchmarks.browser import ROOT
from engine.questions.planner import PACKAGES, planner_for

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "sample_data" / "README.md", *sorted(DOCS.glob("*.md"))]
PUBLIC_PACKAGES = ["engine", *(f"engine.{package}" for package in PACKAGES.values())]


def part_under(page, heading):
    """The text from a second-level heading to the next."""
    return (DOCS / page).read_text("utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]


def signature(package, name):
    """How a public name, or a method of one, is called. Annotations are left out."""
    named = import_module(package)
    for part in name.split("."):
        named = getattr(named, part)
    if inspect.isclass(named) and not inspect.isfunction(named.__init__):
        return name
    fields = dataclasses.fields(named) if dataclasses.is_dataclass(named) else ()
    made = {field.name: field.default_factory() for field in fields if callable(field.default_factory)}
    parameters = [
        parameter.replace(annotation=parameter.empty, default=made.get(parameter.name, parameter.default))
        for parameter in inspect.signature(named).parameters.values()
        if parameter.name != "self"
    ]
    return name + str(inspect.Signature(parameters)).replace("'", '"')


def differing_defaults():
    """Each flag whose page opens on another value: its command, the flag, and both defaults."""
    return [
        (command, setting.flag, _shown(setting, setting.default), _shown(setting, setting.initial))
        for command in PACKAGES
        for setting in planner_for(command).settings
        if setting.initial != setting.default and not setting.picks_files
    ]


def _shown(setting, value):
    if value is None or value == []:
        return "not set"
    if setting.kind == "choice":
        return f"`{value}`"
    if setting.kind == "choices":
        return f"`{','.join(value)}`"
    return setting.describe(value)
