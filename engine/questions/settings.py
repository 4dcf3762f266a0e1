"""A setting is declared once, and becomes a command-line flag and a sidebar widget.

A question declares its settings as the fields of a frozen dataclass, each with `setting(...)`. `settings_of` lists them
for the flags and widgets, and `typed` turns their values back into the dataclass.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from functools import cache
from typing import Any, Literal, Protocol, TypedDict, TypeVar, Unpack

from engine.core.errors import InputError
from engine.core.text import clip, listing, number

Values = Mapping[str, Any]
SettingKind = Literal["number", "whole", "switch", "choice", "choices", "month", "rows"]
Condition = Callable[[Any], bool]  # of a question's typed settings; a named function, so that mypy checks its body
Declared = TypeVar("Declared")
MONTH = re.compile(r"((?:19|2\d)\d\d)-(0?[1-9]|1[0-2])(-\d\d?)?", re.ASCII)
MOST_ROWS = 200


@dataclass(frozen=True)
class Setting:
    """One thing that the user can set: how it is shown, and which values it takes.

    Attributes:
        kind: A "month" is text such as "2027-03". "rows" are a list of dicts, whose keys are `row_type`'s settings.
        choices: Labels by value. A choice without them takes them from the user's files.
        unset: What it means to leave empty a setting that has no default.
        page_default: What a page opens with, where that is not the command line's default.
        scope: Settings of one scope keep their value across pages.
        only_if: Whether it has any effect, given the question's settings.
    """

    name: str
    label: str
    kind: SettingKind
    default: Any
    help: str
    group: str = "What if"
    least: float = 0
    most: float = 1e12
    step: float = 1
    choices: Mapping[str, str] = field(default_factory=dict)
    unset: str = ""
    unit: str = ""  # for a sweep's axis, where the label names none; "money" stands for the currency
    page_default: Any = None
    scope: str = ""
    only_if: Condition | None = None
    picks_files: bool = False  # a page's way to say which files are given, so it has no flag
    above_files: bool = False  # it has a flag, but decides which files a page asks for
    row_type: type | None = None
    declared_in: type | None = None  # the dataclass that `only_if` takes

    @property
    def columns(self) -> tuple[Setting, ...]:
        return settings_of(self.row_type) if self.row_type else ()

    def in_force(self, values: Values) -> bool:
        """Whether the setting has any effect beside these values of the others."""
        if self.only_if is None or self.declared_in is None:
            return True
        return self.only_if(typed(self.declared_in, values))

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def initial(self) -> Any:
        """The value that a page opens with."""
        return self.default if self.page_default is None else self.page_default

    def clean(self, value: Any) -> Any:
        """The value in its proper type, or an error that names the setting."""
        if value is None and self.default is None:
            return None
        if self.kind == "rows":
            return self._rows(value)
        if self.kind == "month":
            found = MONTH.fullmatch(value.strip()) if isinstance(value, str) else None
            return f"{found[1]}-{found[2]:0>2}" if found else self._refuse(value, "a month such as 2027-03")
        if self.kind == "switch":
            return value if isinstance(value, bool) else self._refuse(value, "true or false")
        if self.kind == "choice":
            return self._chosen(value)
        if self.kind == "choices":
            return (
                [self._chosen(item) for item in value]
                if isinstance(value, list | tuple)
                else self._refuse(value, "a list")
            )
        valid = isinstance(value, int | float) and not isinstance(value, bool) and self.least <= value <= self.most
        if not valid or not math.isfinite(value) or (self.kind == "whole" and value % 1):
            limits = (
                f"from {number(self.least)} to {number(self.most)}"
                if self.most < 1e12
                else f"of {number(self.least)} or more"
            )
            noun = "a whole number" if self.kind == "whole" else "a number"
            self._refuse(value, f"{noun} {limits}")
        return int(value) if self.kind == "whole" else float(value)

    def describe(self, value: Any) -> str:
        if value is None or value == []:
            return self.unset or "not set"
        if self.kind == "rows":
            return "; ".join(self._describe_row(row) for row in value)
        if self.kind == "month":
            return str(value)
        if self.kind == "switch":
            return "yes" if value else "no"
        if self.kind == "choices":
            return listing(self.choices.get(item, item) for item in value)
        if self.kind == "choice":
            return self.choices.get(value, value)
        return f"{Decimal(f'{value:.10g}'):,f}"  # 0.00003, never 3e-05

    def _describe_row(self, row: Values) -> str:
        given = (column for column in self.columns if row.get(column.name) not in (None, ""))
        return ", ".join(f"{column.label}: {column.describe(row[column.name])}" for column in given)

    def _rows(self, rows: Any) -> list[dict[str, Any]]:
        """Blank cells take their column's default, and blank rows are dropped."""
        if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
            self._refuse(rows, "a list of rows")
        if len(rows) > MOST_ROWS:
            self._refuse(f"{len(rows):,} rows", f"at most {MOST_ROWS}")
        columns, cleaned = {column.name: column for column in self.columns}, []
        for place, row in enumerate(rows, 1):
            cells = {name: cell for name, cell in row.items() if not _blank(cell)}
            if unknown := [name for name in cells if name not in columns]:
                remedy = f"Use {listing(columns, last='or')}."
                raise self.row_error(place, f"There is no column '{clip(unknown[0])}'.", remedy)
            if cells:
                cleaned.append({name: self._cell(place, column, cells) for name, column in columns.items()})
        return cleaned

    def _cell(self, place: int, column: Setting, cells: Values) -> Any:
        try:
            return column.clean(cells.get(column.name, column.default))
        except InputError as error:
            raise self.row_error(place, f"'{column.name}' is {clip(cells[column.name])}.", error.remedy) from None

    def row_error(self, place: int, fault: str, remedy: str) -> InputError:
        """An error in one of this setting's rows, counted from 1."""
        return InputError(f"{self.label} ({self.flag}), row {place}: {fault}", remedy)

    def _chosen(self, value: Any) -> str:
        if not isinstance(value, str) or (self.choices and value not in self.choices):
            self._refuse(value, listing(self.choices, 20, "or") or "text")
        return str(value)

    def _refuse(self, value: Any, wanted: str) -> None:
        raise InputError(f"{self.label} ({self.flag}) is {clip(value)}.", f"Give {wanted}.")


def _blank(cell: object) -> bool:
    return cell is None or cell == "" or (isinstance(cell, float) and math.isnan(cell))


class SettingDetails(TypedDict, total=False):
    """The optional fields of a `Setting`."""

    group: str
    least: float
    most: float
    step: float
    choices: Mapping[str, str]
    unset: str
    unit: str
    page_default: object
    scope: str
    only_if: Condition
    picks_files: bool
    above_files: bool
    row_type: type


def setting(label: str, kind: SettingKind, default: object, help: str, **details: Unpack[SettingDetails]) -> Any:
    """Declare a dataclass field as a setting, which takes the field's name."""
    return shared_setting(Setting("", label, kind, default, help, **details))


def shared_setting(declared: Setting) -> Any:
    """Declare a dataclass field as a setting that several questions have."""
    return field(default=_frozen(declared, declared.default), metadata={"setting": declared})


def settings_of(declaration: type) -> tuple[Setting, ...]:
    """The settings that a dataclass declares, in its order."""
    return _settings_of(declaration)


@cache
def _settings_of(declaration: type) -> tuple[Setting, ...]:
    return tuple(
        replace(each.metadata["setting"], name=each.name, declared_in=declaration) for each in fields(declaration)
    )


def typed(declaration: type[Declared], values: Values) -> Declared:
    """Cleaned values as the dataclass that declares them. Lists become tuples, and rows their own dataclass."""
    return declaration(**{each.name: _frozen(each, values[each.name]) for each in settings_of(declaration)})


def _frozen(declared: Setting, value: Any) -> Any:
    if declared.row_type:
        return tuple(typed(declared.row_type, row) for row in value)
    return tuple(value) if declared.kind == "choices" else value


class HasMethod(Protocol):
    @property
    def method(self) -> str: ...


def uses_paper_method(options: HasMethod) -> bool:
    return options.method != "auto"


def solver_settings(methods: Mapping[str, str], seconds: float, page_seconds: float) -> tuple[Setting, ...]:
    """The three settings that every problem has."""
    return (
        Setting(
            "method",
            "Method",
            "choice",
            "auto",
            "Auto is the best we have. The others are the paper's.",
            "Solver",
            choices=methods,
        ),
        Setting(
            "time_limit",
            "Time limit (seconds)",
            "number",
            seconds,
            "The search stops earlier once its plan is proven within 0.01% of the best.",
            "Solver",
            least=0.05,
            most=86_400,
            page_default=page_seconds,
        ),
        Setting("seed", "Random seed", "whole", 0, "The same seed repeats the same search.", "Solver", most=2**32 - 1),
    )


SOLVER = Setting(
    "solver",
    "Solver for the full model",
    "choice",
    "auto",
    "The program that solves the paper's Pyomo model.",
    "Solver",
    choices={"auto": "CBC if installed, else HiGHS", "cbc": "CBC", "highs": "HiGHS"},
    only_if=uses_paper_method,
)
