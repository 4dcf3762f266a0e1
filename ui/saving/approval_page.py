"""The report's first page, which a finance lead can approve. What does not fit is counted, and follows from page 2."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from html import escape

import pandas as pd

from engine.core.text import clip, plural
from engine.questions.answer import Sheet
from engine.questions.approval import Approval, Statement, approval_of
from engine.questions.portfolio.backtest import BacktestAnalysis
from ui.saving.approval_inputs import file_lines, sample_notice, settings_line
from ui.saving.contents import ExportContents, without_flags
from ui.saving.html_parts import cell_texts, paragraphs, table_html
from ui.state.request import Request

MOST_ITEMS, MOST_LONG_ITEMS = 5, 3  # fewer where names are long, to leave room for the warnings
LONGEST_NAME = 100
# Room is counted in lines of the printed text of report.css, in a wide font, on A4's width and Letter's height.
LINE_LETTERS = 104
PAGE_LINES = 58  # of 62, as lines break at words and so are not full
FRAME_LINES = 24  # the title, headings, large figures, signature and spaces, and the lines that count what is left out
NAME_LETTERS, HALF_LETTERS = 34, 48  # across the name of a purchase, and across the saving or the risk
SIGNATURE = "<div class='signature'><span>Approved by (name)</span><span>Date</span><span>Signature</span></div>"


def approval_html(contents: ExportContents, request: Request) -> str:
    answer = contents.answer
    approval = approval_of(request.planner.command, answer, request.options)
    items, notice = _largest_items(approval.items), sample_notice(request)
    later = f"Later purchases are not part of this approval. {approval.later}" if approval.later else ""

    room = PageRoom(PAGE_LINES - FRAME_LINES - _figure_lines(approval, items, answer.currency))
    room.reserve([notice, approval.decision, later, approval.cash.besides, *approval.assumptions])
    files = file_lines(request)
    further = [*files, *filter(None, [settings_line(request)]), *map(without_flags, approval.notes)]
    inputs = room.take(further[:1])  # the main file and its dates come before even the warnings
    every_warning = [*_lost_backtests(contents), *contents.warnings]
    warnings = room.take(every_warning)
    inputs += room.take(further[1:])

    cash = approval.cash
    parts = [
        "<h1>Cloud spending for approval</h1>",
        paragraphs([f"{contents.title}, prepared with Cloudplan on {date.today():%d %B %Y}"], "note"),
        paragraphs([notice], "sample"),
        "<h2>What you approve now</h2>",
        paragraphs([approval.decision], "decision"),
        "" if items.rows.empty else table_html(items, answer.currency, labelled=True),
        paragraphs([later], "later"),
        "<h2>Cash</h2>" if answer.currency else "<h2>Cash, in the currency of the prices</h2>",
        _statements([cash.now, cash.monthly, cash.term], "cash"),
        paragraphs([cash.besides], "note"),
        _statements([approval.saving, approval.risk], "outcome"),
        _warnings(warnings, len(every_warning)),
        "<h2>Assumptions</h2>",
        _bullets([*approval.assumptions, *inputs]),
        _pointer(len(further) - len(inputs)),
        SIGNATURE,
    ]
    return f"<section class='approval'>{''.join(parts)}</section>"


def _lost_backtests(contents: ExportContents) -> list[str]:
    """That a simple rule did better on the user's own bill, where a backtest has found it."""
    analyses = [studied.analysis for studied in contents.study_answers]
    return [each.behind for each in analyses if isinstance(each, BacktestAnalysis) and each.behind]


@dataclass
class PageRoom:
    """The lines that are still free on the page."""

    lines: float

    def reserve(self, texts: Sequence[str]) -> None:
        self.lines -= sum(map(_lines, texts))

    def take(self, texts: Sequence[str]) -> list[str]:
        """Those of the texts that fit whole, in order. They use up their room."""
        taken = []
        for text in texts:
            if _lines(text) <= self.lines:
                self.lines -= _lines(text)
                taken.append(text)
        return taken


def _lines(text: str, letters: int = LINE_LETTERS) -> int:
    return math.ceil(sum(map(_width, text)) / letters)


def _width(character: str) -> float:
    """About how many average letters wide it is."""
    if character in "MW@%" or unicodedata.east_asian_width(character) in ("W", "F"):
        return 1.9
    if character in "mw":
        return 1.6
    return 1.25 if character.isupper() or character.isdigit() else 1.0


def _figure_lines(approval: Approval, items: Sheet, currency: str) -> float:
    """The lines that the table, the saving and the risk take."""
    lines: float = max(_lines(each.meaning, HALF_LETTERS) for each in (approval.saving, approval.risk))
    if items.rows.empty:
        return lines
    names = cell_texts(items, items.rows.columns[0], currency)
    return lines + 1.5 + sum(_lines(name, NAME_LETTERS) + 0.35 for name in names)


def _largest_items(items: Sheet) -> Sheet:
    """The first few rows, and then one that adds up the money of the rest, so that the totals still hold."""
    name = items.rows.columns[0]
    rows = items.rows.assign(**{name: [clip(text, LONGEST_NAME) for text in items.rows[name]]})
    are_long = any(_lines(text, NAME_LETTERS) > 2 for text in rows[name].head(MOST_ITEMS))
    most = MOST_LONG_ITEMS if are_long else MOST_ITEMS
    if len(rows) <= most:
        return replace(items, rows=rows)
    shown, rest = rows.iloc[: most - 1], rows.iloc[most - 1 :]
    sums = {column: rest[column].sum() for column, kind in items.formats.items() if kind == "money"}
    others = pd.DataFrame([{name: f"{len(rest):,} more kinds, listed from page 2", **sums}])
    return replace(items, rows=pd.concat([shown, others], ignore_index=True))


def _statements(statements: Sequence[Statement], style: str) -> str:
    boxes = "".join(
        f"<div><h3>{escape(each.label)}</h3><strong>{escape(each.text)}</strong><p>{escape(each.meaning)}</p></div>"
        for each in statements
    )
    return f"<div class='boxes {style}'>{boxes}</div>"


def _bullets(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def _warnings(shown: Sequence[str], count: int) -> str:
    if not count:
        return ""
    rest = ""
    if len(shown) < count:
        left_out = plural(count - len(shown), "more warning" if shown else "warning")
        rest = f"<p class='more'>Before you sign, <a href='#warnings'>read {left_out} from page 2</a>.</p>"
    return f"<div class='cautions'><h2>{plural(count, 'warning')}</h2>{_bullets(shown)}{rest}</div>"


def _pointer(left_out: int) -> str:
    more = f"{plural(left_out, 'more assumption')}, the" if left_out else "The"
    return paragraphs([f"{more} full plan and every input follow from page 2."], "note")
