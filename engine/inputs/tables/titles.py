"""What a column holds, in words for people: "Region" for `product_region_code`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from engine.core.text import clip

WORD_BREAK = re.compile(r"[\s_.:-]+|(?<=[a-z\d])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
EXPORT_PREFIX = re.compile(r"^(lineItem|product|bill|pricing|reservation|savingsPlan|resourceTags)/|^line_item_")
FILLERS = ("code", "num", "number", "name")  # as last words, they say how a thing is written and not what it is
SPELLINGS = {"id": "ID", "sku": "SKU", "os": "OS", "vm": "VM", "cpu": "CPU", "gpu": "GPU", "gb": "GB", "az": "AZ"}
PROVIDERS_NAMES = {
    "product region": "region",
    "arm region": "region",
    "resource location": "region",
    "arm sku": "machine type",
    "product instance type": "instance type",
    "product description": "operating system",
    "pre installed s/w": "installed software",
}


def column_title(header: str) -> str:
    words = _words(header)
    if len(words) > 1 and words[-1] in FILLERS:
        words.pop()
    phrase = " ".join(words)
    return _capitalised(spelled_out(PROVIDERS_NAMES.get(phrase, phrase))) or clip(header)


def column_titles(headers: Sequence[str]) -> dict[str, str]:
    """Each header's title. Headers that would share one keep their own names, which alone tell them apart."""
    titles = [column_title(header) for header in headers]
    return {
        header: title if titles.count(title) == 1 else clip(header)
        for header, title in zip(headers, titles, strict=True)
    }


def spelled_out(name: str) -> str:
    """A column's name as words within a sentence: "peak hour" for `peak_hour`."""
    return clip(" ".join(SPELLINGS.get(word, word) for word in _words(name)))


def _words(header: str) -> list[str]:
    return [word.lower() for word in WORD_BREAK.split(EXPORT_PREFIX.sub("", header)) if word]


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
