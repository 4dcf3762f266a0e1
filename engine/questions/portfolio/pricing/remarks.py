"""What pricing has to tell the user."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from engine.core.text import clip, listing


@dataclass
class PricingRemarks:
    """Collects what to tell the user. A warning could change the decision, and a note only explains."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def some_of(names: Iterable[str]) -> str:
    """The first few of these pools or commitments, quoted, since their names hold commas."""
    return listing((f"'{clip(name, 90)}'" for name in dict.fromkeys(names)), 3)
