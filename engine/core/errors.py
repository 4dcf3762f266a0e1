"""The two failures a user can meet: bad input, and a problem with no plan."""

from __future__ import annotations

import math


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the fault and the remedy.

    Attributes:
        fault: What is wrong, as a sentence.
        remedy: What to do about it.
        file: The file's name, or empty.
        row: The row in that file, or None.
        column: The column or field at fault, or empty.
    """

    def __init__(
        self,
        fault: str,
        remedy: str = "",
        *,
        file: str = "",
        row: int | None = None,
        column: str = "",
    ) -> None:
        super().__init__(fault)
        self.fault, self.remedy = fault, remedy
        self.file, self.row, self.column = file, row, column

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else "", f"column '{self.column}'" if self.column else ""]
        where = ", ".join(part for part in place if part)
        message = f"{self.fault} {self.remedy}"
        if where:
            message = f"{where}: {message}"
        return message.strip()


class NoPlanError(Exception):
    """No plan exists, or none was found in time. The message says which."""


def out_of_time(method: str) -> NoPlanError:
    return NoPlanError(f"The {method} method found no plan in time. Raise the time limit, or use the auto method.")


LARGEST_NUMBER = 1e12


def check_number(
    value: float, column: str, owner: str = "", *, least: float = 0, above: bool = False, whole: bool = False
) -> None:
    """Refuse a number outside its range, naming the column so that a reader can add the file and row."""
    in_range = math.isfinite(value) and (value > least if above else value >= least) and value <= LARGEST_NUMBER
    if in_range and (not whole or value == int(value)):
        return
    kind = "a whole number" if whole else "a number"
    wanted = f"{kind} above {least:g}" if above else f"{kind} of {least:g} or more"
    if value > LARGEST_NUMBER:
        wanted += f", up to {LARGEST_NUMBER:g}"
    subject = f"'{owner}' has {column}" if owner else f"{column} is"
    raise InputError(f"{subject} {value:g}.", f"Enter {wanted}.", column=column)
