"""What a file was recognised as."""

from __future__ import annotations

from dataclasses import dataclass

from engine.inputs.tables.source import Source

PROJECT = "project"  # a saved project, which is no kind of `engine.inputs.reading.KINDS`


@dataclass(frozen=True)
class Verdict:
    """What a file is, or what it could be.

    Attributes:
        description: In words that can follow "is", such as "a price list".
        kinds: If it is sure, the kinds of input that it can serve as, the usual one first. Otherwise those that it
            could be, which may be none.
        is_sure: Whether the file itself says what it is. If not, the user must be asked.
    """

    description: str
    kinds: tuple[str, ...] = ()
    is_sure: bool = False

    @property
    def is_bill(self) -> bool:
        return self.is_sure and self.kinds[0] == "usage"


@dataclass(frozen=True)
class RecognisedFile:
    source: Source
    verdict: Verdict


def surely(description: str, *kinds: str) -> Verdict:
    return Verdict(description, kinds, is_sure=True)


def perhaps(description: str, *kinds: str) -> Verdict:
    return Verdict(description, kinds)


UNKNOWN_TABLE = perhaps("a table")
