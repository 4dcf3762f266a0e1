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
    """`key` names the value in JSON, and `text` is how it is shown. `unit` is named as in `Sheet.formats`."""

    key: str
    label: str
    value: float | None
    text: str
    help: str
    remark: str = ""
    unit: Unit = ""


@dataclass(frozen=True)
class Sheet:
    """`formats` marks the columns that hold "money", a "price" (with more decimals) or a "share".

    `detail` names a column of long text, which a narrow view puts under its row.
    """

    title: str
    rows: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    empty: str = "Nothing to show."
    detail: str = ""


@dataclass(frozen=True)
class Answer(Generic[PlanT, AnalysisT]):
    """The first four figures and the first sheet lead the page. `data` holds the command's own JSON keys."""

    result: Result[PlanT]
    headline: str
    figures: tuple[Figure, ...]
    sheets: Mapping[str, Sheet]
    data: Mapping[str, Any]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    currency: str = ""
    analysis: AnalysisT = None  # type: ignore[assignment]  # what the page's charts draw on
    scope: str = ""  # what the sums of money cover; those of different scopes cannot be compared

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
    analysis: AnalysisT = None  # type: ignore[assignment]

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
        remark = "proven optimal"
    else:
        remark = "stopped at the time limit" if result.timed_out else "not proven optimal"
    meaning = "No plan for these inputs can be cheaper by more than this. Within 0.01% counts as optimal."
    return Figure("gap", "Proven gap", result.gap, gap_text(result.gap), meaning, remark, "share")
