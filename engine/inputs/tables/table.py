"""A table of text cells that remembers each row's number in the file."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array, Ints
from engine.core.errors import InputError
from engine.core.text import clip, listing, plural
from engine.inputs.tables.dialogue import Dialogue

BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")


def plain(header: str) -> str:
    """A header without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def bare(header: str) -> str:
    """A header in plain form, and without a unit in brackets."""
    return plain(BRACKETS.sub("", header))


@dataclass(frozen=True, eq=False)
class Table:
    """A file's rows of data as text. `cells` is indexed by row number, as a spreadsheet shows it."""

    file: str
    cells: pd.DataFrame
    dialogue: Dialogue
    delimiter: str = ""
    has_header: bool = True

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def headers(self) -> list[str]:
        return list(self.cells.columns)

    @property
    def rows(self) -> Ints:
        return self.cells.index.to_numpy()

    def header(self, *names: str) -> str | None:
        """The file's spelling of the first of these names that it has."""
        for form in (plain, bare):
            spelled = {form(header): header for header in reversed(self.headers)}
            if found := next((spelled[plain(name)] for name in names if plain(name) in spelled), None):
                return found
        return None

    def has(self, *names: str) -> bool:
        return all(self.header(name) for name in names)

    def text(self, *names: str) -> pd.Series:
        """The first of these columns that exists, or else blanks."""
        header = names[0] if names and names[0] in self.cells else self.header(*names)
        return self.cells[header] if header else pd.Series("", self.cells.index, dtype="str")

    def unescaped(self, header: str) -> pd.Series:
        """A column without the apostrophe that our own exports put before text that a spreadsheet would run."""
        return self.cells[header].str.replace(r"^'([=+@-])", r"\1", regex=True)

    def names(self, header: str, noun: str) -> pd.Series:
        """A column in which every row has its own name."""
        names, remedy = self.unescaped(header), f"Give every {noun} its own name."
        self.refuse(names == "", header, f"The {noun} has no name.", remedy)
        self.refuse(names.duplicated(), header, "{} is used twice.", remedy)
        return names

    def keep(self, wanted: Array | pd.Series, reason: str = "") -> Table:
        """Only the wanted rows. With a reason, the others are reported as skipped."""
        wanted = np.asarray(wanted, bool)
        if reason and not wanted.all():
            self.dialogue.note(
                f"Skipped {plural(int((~wanted).sum()), 'row')} {reason} ({rows_named(self.rows[~wanted])})."
            )
        return self if wanted.all() else replace(self, cells=self.cells[wanted])

    def distinct(self, texts: pd.Series) -> tuple[Ints, Table, pd.Series]:
        """Find the distinct texts, so that each is parsed once.

        Returns:
            Each row's place among them, the table of the rows in which they first occur, and the texts.
        """
        codes, _ = pd.factorize(texts)
        first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
        return codes, self.keep(first), texts[first]

    def refuse(self, faulty: Array | pd.Series, header: str, fault: str, remedy: str) -> None:
        """Raise for the first faulty row, if any. `{}` in the fault stands for its cell."""
        places = np.flatnonzero(np.asarray(faulty, bool))
        if len(places):
            cell = self.cells[header].iloc[places[0]] if header in self.cells else ""
            others = f" The same goes for {rows_named(self.rows[places[1:]])}." if len(places) > 1 else ""
            fault = fault.replace("{}", f"'{clip(cell)}'") + others
            raise InputError(fault, remedy, file=self.file, row=int(self.rows[places[0]]), column=header)


def rows_named(rows: Iterable[int]) -> str:
    numbers = pd.unique(np.asarray(rows))
    more = f" and {len(numbers) - 3:,} more" if len(numbers) > 4 else ""
    shown = ", ".join(map(str, numbers[:3])) + more if more else listing(numbers)
    return f"rows {shown}" if len(numbers) > 1 else f"row {shown}"
