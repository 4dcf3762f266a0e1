"""A file may hold many series. The user picks one or adds them up; they are never blended unasked."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from engine.core.text import clip, listing
from engine.inputs.tables.dialogue import SUM
from engine.inputs.tables.table import Table
from engine.inputs.tables.titles import column_titles

BLANK = "(blank)"
PLACE = re.compile("(?i)region|location")  # one place may be spelled in two letter cases


def requested(table: Table) -> list[str]:
    """The columns that the user has already filtered on."""
    return list(_filters(table))


def _filters(table: Table) -> dict[str, str]:
    """The columns that the user filtered on: each one's header, with the user's spelling of it."""
    return {
        header: name
        for name in table.dialogue.filters()
        if (header := name if name in table.cells else table.header(name))
    }


def pick_series(
    table: Table, keys: Sequence[str], *, may_sum: bool, defaults: Mapping[str, str] | None = None
) -> tuple[Table, list[str]]:
    """The chosen rows, and the columns whose values are to be added up. A default holds only if the file has it."""
    dialogue, asked_for = table.dialogue, _filters(table)
    open_keys: list[str] = []
    summed, described, picked = [], [], []
    for header, title in column_titles(list(dict.fromkeys([*keys, *asked_for]))).items():
        cells = table.cells[header].replace("", BLANK)
        values = sorted(cells.unique(), key=_natural)
        if len(values) == 1 and header not in asked_for:
            picked.append(series_fact(title, values[0]))
            continue
        key, usual = f"where:{asked_for.get(header, header)}", (defaults or {}).get(header)
        # Once the user has chosen within one column, adding up the rest is the usual wish.
        suggestion = SUM if may_sum and (open_keys or asked_for) else None
        choices = [SUM, *values] if may_sum else values
        default = usual if usual in values else None
        answer = dialogue.offer(key, title, choices, default, suggestion=suggestion)
        if answer is None:
            open_keys.append(key)
            described.append(f"{title} is {listing(map(clip, values), 30, 'or')}")
        elif answer == SUM:
            summed.append(header)
            picked.append(series_fact(title, SUM, len(values)))
        else:
            spellings = [answer]
            if PLACE.search(header):
                spellings = [value for value in values if value.casefold() == answer.casefold()]
            if may_sum and len(spellings) > 1:
                summed.append(header)
            table = table.keep(cells.isin(spellings))
            picked.append(series_fact(title, answer))
    if open_keys:
        raise dialogue.unsettled(f"The file holds several series: {'; '.join(described)}.", *open_keys)
    if picked:
        dialogue.facts["Series"] = ", ".join(picked)
    return table, summed


def series_fact(title: str, answer: str, count: int = 1) -> str:
    """What was chosen among the `count` values of one column."""
    return f"{title} = all {count:,} added up" if answer == SUM else f"{title} = {clip(answer)}"


def _natural(text: str) -> list[tuple[int, str]]:
    return [(len(part), part) if part.isdigit() else (0, part.casefold()) for part in re.split(r"(\d+)", text)]
