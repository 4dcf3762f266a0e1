"""A result put into words and tables. The screen, the exports and the command line all render this one object."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

import pandas as pd

from engine.core.result import PlanT, Result

Unit = Literal["", "money", "price", "share", "count", "hours"]
AnalysisT = TypeVar("AnalysisT")


@dataclass(frozen=True)
class Figure:
    """One number of an answer. `key` names it in JSON, `text` is how it is shown, and `unit` says what it measures."""

    key: str
    label: str
    value: float | None
    text: str
    help: str
    remark: str = ""
    unit: Unit = ""


@dataclass(frozen=True)
class Sheet:
    """One table of an answer.

    Attributes:
        formats: Marks the columns that hold "money", a "price" (with more decimals) or a "share".
        empty: What to say when there are no rows.
        detail: A column of long text, which a narrow view puts under its row.
    """

    title: str
    rows: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    empty: str = "Nothing to show."
    detail: str = ""


@dataclass(frozen=True)
class Answer(Generic[PlanT, AnalysisT]):
    """A result in words and tables.

    Attributes:
        figures: The first four lead the page.
        sheets: The first is the plan.
        data: The command's own JSON keys.
        analysis: What the page's charts draw on.
        scope: What the sums of money cover. Those of different scopes cannot be compared.
    """

    result: Result[PlanT]
    headline: str
    figures: tuple[Figure, ...]
    sheets: Mapping[str, Sheet]
    data: Mapping[str, Any]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    currency: str = ""
    analysis: AnalysisT = field(kw_only=True)
    scope: str = ""

    def as_json(self) -> dict[str, Any]:
        result = self.result
        return {
            "method": result.method,
            "status": result.status,
            "objective": result.objective,
            "lower_bound": result.lower_bound,
            "seconds": result.seconds,
            "solver": result.solver or None,
            "timed_out": result.timed_out,
            **{figure.key: figure.value for figure in self.figures if figure.key != "objective"},
            **self.data,
            "notes": [*self.warnings, *self.notes, *result.notes],
        }


@dataclass(frozen=True)
class StudyAnswer(Generic[AnalysisT]):
    """What a further study of an answer found."""

    headline: str
    sheet: Sheet
    figures: tuple[Figure, ...] = ()
    notes: tuple[str, ...] = ()
    analysis: AnalysisT = field(kw_only=True)

    def as_json(self) -> dict[str, Any]:
        keyed = self.sheet.rows.rename(columns=lambda name: re.sub(r"\W+", "_", name.lower()).strip("_"))
        rows = json.loads(keyed.to_json(orient="records", double_precision=12, date_format="iso"))
        figures = {figure.key: figure.value for figure in self.figures}
        return {"summary": self.headline, **figures, "rows": rows, "notes": list(self.notes)}


def gap_text(gap: float | None) -> str:
    """Rounded up, so that the claim stays true."""
    return "No bound" if gap is None else f"{math.ceil(gap * 1e4 - 1e-6) / 100:.2f}%"


def gap_figure(result: Result[Any]) -> Figure:
    if result.gap is None:
        remark = "this method proves nothing"
    elif result.status == "optimal":
        remark = "at most: proven optimal"
    else:
        remark = "at most: stopped at the time limit" if result.timed_out else "at most: not proven optimal"
    meaning = "The proven gap: no plan for these inputs is cheaper by more than this. Within 0.01% counts as optimal."
    text = "Not known" if result.gap is None else gap_text(result.gap)
    return Figure("gap", "Could be cheaper by", result.gap, text, meaning, remark, "share")
