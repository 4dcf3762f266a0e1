"""Keeps fetched prices on disk, each file under the date on which it was fetched."""

from __future__ import annotations

import hashlib
import os
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from engine.inputs.fetching.addresses import base_address
from engine.inputs.fetching.wanted import WantedFile

MOST_COPIES = 500
DATED = "????-??-??"


@dataclass(frozen=True)
class DatedCopy:
    day: date
    data: bytes


def cache_folder() -> Path:
    if chosen := os.environ.get("CLOUDPLAN_CACHE_DIR"):
        return Path(chosen) / "rates"
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Path(usual) / "cloudplan" / "rates"


def latest_copy(file: WantedFile) -> DatedCopy | None:
    for path in sorted(cache_folder().glob(f"{DATED}.{_key(file)}.prices"), reverse=True):
        with suppress(OSError, ValueError):
            return DatedCopy(date.fromisoformat(path.name[: len(DATED)]), path.read_bytes())
    return None


def keep_copy(file: WantedFile, copy: DatedCopy) -> None:
    """Store a fetched file, and delete the oldest beyond `MOST_COPIES`. Raises OSError if that cannot be done."""
    folder = cache_folder()
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{uuid.uuid4().hex}.draft"  # so that another process never reads half a file
    try:
        draft.write_bytes(copy.data)
        draft.replace(folder / f"{copy.day}.{_key(file)}.prices")
    finally:
        draft.unlink(missing_ok=True)
    for old in sorted(folder.glob(f"{DATED}.*.prices"))[:-MOST_COPIES]:
        old.unlink(missing_ok=True)


def _key(file: WantedFile) -> str:
    return hashlib.sha256(repr((base_address(file.provider), file.stem, file.selection)).encode()).hexdigest()[:32]
