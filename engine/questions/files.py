"""A file is declared once, and becomes a command-line flag and a sidebar upload.

A question declares its files as the fields of a frozen dataclass, each with `file_field(...)` and the type that its
reader returns.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any

from engine.questions.settings import Condition, Values, typed


@dataclass(frozen=True)
class FileSlot:
    """A file that a question takes.

    Attributes:
        kind: Its reader. Pages that take the same kind share the file.
        name: That of its field and flag, which `slots_of` fills in.
        required: Whether the command line insists on it.
        only_if: Whether a page with given settings uses the file.
        implies: The settings that giving it on the command line stands for.
        starts_empty: Whether a page opens without it, and with no sample in its place.
        options_type: The dataclass that `only_if` takes.
    """

    kind: str
    label: str
    help: str
    _: KW_ONLY
    name: str = ""
    required: bool = True
    implies: Values = field(default_factory=dict)
    starts_empty: bool = False
    only_if: Condition | None = None
    options_type: type | None = None

    def in_use(self, values: Values) -> bool:
        if self.only_if is None or self.options_type is None:
            return True
        return self.only_if(typed(self.options_type, values))


def file_field(slot: FileSlot) -> Any:
    """Declare a dataclass field as a file. It is None when the file is not given."""
    return field(default=None, metadata={"slot": slot})


def slots_of(files_type: type, options_type: type) -> tuple[FileSlot, ...]:
    """The files that a dataclass declares, in its order."""
    return tuple(
        replace(each.metadata["slot"], name=each.name, options_type=options_type) for each in fields(files_type)
    )
