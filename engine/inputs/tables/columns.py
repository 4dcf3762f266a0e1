"""Matches a file's headers to the columns that a reader needs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from engine.core.text import clip, listing
from engine.inputs.tables.dialogue import NONE
from engine.inputs.tables.table import Table, bare, plain
from engine.inputs.tables.titles import spelled_out


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for.

    Attributes:
        role: Its canonical header.
        synonyms: Other headers for it, separated by spaces, likeliest first.
        required: Whether a file must have it.
    """

    role: str
    synonyms: str = ""
    required: bool = True

    @property
    def names(self) -> list[str]:
        return [self.role, *self.synonyms.split()]


CURRENCY = Column("currency", "currency_code", required=False)
# Headers, in their plain form, of columns that can change what the rest of a row means.
TELLING = re.compile(
    r".*currency(code)?|ccy|währung|devise|moneda|moeda|valuta|(usage|consumed|pricing|price)?unit(ofmeasure)?|uom|einheit"
    r"|charge(class|category|type|frequency)|(lineitem|record|cost)type|pricing(model|category)|purchase(option|type)"
    r"|((charge|billing)?period|usage|interval)?(start|end)(date|time|datetime|month|utc)?|until|validto|expir\w+"
    r"|state|status|.*namespace|timezone|tz|next(page)?(token|link)"
)


def vocabulary(columns: Iterable[Column]) -> frozenset[str]:
    return frozenset(plain(name) for column in columns for name in column.names)


def match_columns(table: Table, columns: Sequence[Column], guesses: dict[str, str] | None = None) -> dict[str, str]:
    """The header for each role that the file has. `guesses` are headers recognised by their cells."""
    found: dict[str, str] = {}
    for by_synonym in (False, True):
        for column in columns:
            for name in column.names[1:] if by_synonym else column.names[:1]:
                header = table.header(name)
                if header and column.role not in found and header not in found.values():
                    found[column.role] = header
    found |= {role: header for role, header in (guesses or {}).items() if role not in found}
    spare = [header for header in table.headers if header not in found.values()]

    chosen, open_keys, faults = {}, [], []
    for column in columns:
        default, doubt = _default(table, column, found.get(column.role), spare)
        key, choices = f"column:{column.role}", table.headers + ([] if column.required else [NONE])
        answer = table.dialogue.offer(key, f"Column for {spelled_out(column.role)}", choices, default, routine=True)
        if answer is None:
            open_keys.append(key)
            faults.append(doubt)
        elif answer != NONE:
            chosen[column.role] = answer
    if open_keys:
        headers = listing((f"'{clip(header, 30)}'" for header in table.headers), 12)
        raise table.dialogue.unsettled(f"{' '.join(faults)} The file has {headers}.", *open_keys)
    # A header that the user gave to one role is no longer another's by default.
    claimed = {header for role, header in chosen.items() if header != found.get(role)}
    optional = {column.role for column in columns if not column.required}
    chosen = {r: h for r, h in chosen.items() if not (r in optional and h in claimed and h == found.get(r))}
    table.dialogue.facts["Columns"] = ", ".join(h if h == role else f"{h} as {role}" for role, h in chosen.items())
    return chosen


def _default(table: Table, column: Column, found: str | None, spare: list[str]) -> tuple[str | None, str]:
    """The header to use unless the user says otherwise, or None and the reason for asking."""
    if found:
        twins = [h for h in spare if bare(h) == bare(found) and not table.cells[h].equals(table.cells[found])]
        return (None, f"Both '{found}' and '{twins[0]}' could be {column.role}.") if twins else (found, "")
    if column.required:
        return None, f"No column is named '{column.role}'."
    # A misspelt optional column would otherwise count as absent, and its costs as zero.
    close = [header for header in spare if get_close_matches(bare(header), [plain(column.role)], cutoff=0.85)]
    return (None, f"'{close[0]}' looks like a misspelling of '{column.role}'.") if close else (NONE, "")


def note_unused(table: Table, used: Iterable[str]) -> None:
    """Name the other columns, with a warning for each that may change what the figures mean."""
    known, harmless = set(used), []
    for header in (header for header in table.headers if header not in known):
        cells = table.cells[header]
        if TELLING.fullmatch(bare(header)) and (cells != "").any():
            values = listing((f"'{clip(value, 30)}'" for value in cells[cells != ""].unique()), 3)
            table.dialogue.warn(
                f"The column '{clip(header, 30)}' ({values}) is not used, though it may change what the rows mean. "
                "Every row is read alike: remove or convert any that should not be."
            )
        else:
            harmless.append(clip(header, 30))
    if harmless:
        table.dialogue.note(f"Ignored the column{'s' if len(harmless) > 1 else ''} {listing(harmless, 6)}.")
