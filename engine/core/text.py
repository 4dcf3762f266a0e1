"""Numbers and lists as people read them."""

from __future__ import annotations

from collections.abc import Iterable

SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"}


def number(value: float) -> str:
    """Up to two decimals, or three significant digits for a value below 1."""
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def money(value: float, currency: str = "", *, beside: float = 0.0) -> str:
    """A sum in the named currency. A file that names none gets no sign, since a guess could be wrong.

    A small sum that stands `beside` one of 1 or more is rounded to cents, like that one.
    """
    size = abs(value)
    if size >= 1000 or size < 5e-5:
        decimals = 0
    elif size >= 1 or (beside >= 1 and size >= 0.005):
        decimals = 2
    else:
        decimals = 4
    digits = f"{size:,.{decimals}f}"
    minus = "-" if value <= -5e-5 else ""
    if currency in SIGNS:
        return f"{minus}{SIGNS[currency]}{digits}"
    return f"{minus}{digits} {currency}".strip()


def percent(share: float, decimals: int = 1) -> str:
    rounded = round(share, decimals + 2) + 0.0  # adding 0.0 turns -0.0 into 0.0
    return f"{rounded:.{decimals}%}"


def plural(count: float, noun: str, nouns: str = "") -> str:
    """A count with its noun, such as "2 months". Give `nouns` where adding an s is wrong."""
    if count == 1:
        return f"1 {noun}"
    return f"{number(count)} {nouns or noun + 's'}"


def listing(items: Iterable[object], most: int = 8, last: str = "and") -> str:
    """Items as "a, b and c". Those past the first `most` are only counted."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def clip(text: object, length: int = 60) -> str:
    """A user's text, short and printable enough to quote in a message."""
    shown = "".join(character if character.isprintable() else " " for character in str(text)[: length + 1])
    return shown if len(shown) <= length else shown[: length - 1] + "…"
