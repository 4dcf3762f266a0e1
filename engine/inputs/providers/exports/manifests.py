"""The lists of files that AWS and Azure deliver with an export."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from engine.core.errors import InputError
from engine.core.text import clip, listing
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.streams.parts import StoredFile


@dataclass(frozen=True)
class Manifest:
    """The files of one delivery. `is_current` is False for the copy that each version keeps in its own folder."""

    file: str
    keys: tuple[str, ...]
    is_current: bool


def is_manifest(part: StoredFile) -> bool:
    return re.search(r"(?i)manifest( ?\(\d+\))?\.json$", part.name) is not None


def read_manifest(part: StoredFile) -> Manifest:
    try:
        listed = json.loads(part.loaded().data)
        keys = listed.get("reportKeys") or listed.get("dataFiles") or [b["blobName"] for b in listed.get("blobs", [])]
        version = listed.get("assemblyId") or listed.get("executionId") or listed.get("runInfo", {}).get("runId")
        return Manifest(part.name, tuple(map(str, keys)), not (version and version in part.name))
    except (ValueError, AttributeError, LookupError, TypeError, RecursionError):
        raise InputError("The manifest is damaged.", "Download it again, or leave it out.", file=part.name) from None


def current_files(manifests: Sequence[Manifest], files: Sequence[str], dialogue: Dialogue) -> set[str]:
    """The files that the latest manifests name. Those that they name and that are not there get a warning."""
    files_by_tail: dict[str, list[str]] = {}
    for file in files:
        files_by_tail.setdefault(_tail(file), []).append(file)
    listed_tails = {_tail(key) for manifest in manifests for key in manifest.keys}
    # Uploads and copies lose their folders, and are then known only by name.
    loose = Counter(_tail(file, 1) for file in files if _tail(file) not in listed_tails)
    current: set[str] = set()
    for keys, manifest in {m.keys: m for m in sorted(manifests, key=lambda m: m.is_current)}.items():
        missing = []
        for key in keys:
            if _tail(key) in files_by_tail:
                current.update(files_by_tail[_tail(key)] if manifest.is_current else ())
            elif loose[_tail(key, 1)]:
                loose[_tail(key, 1)] -= 1
            else:
                missing.append(clip(_tail(key, 1)))
        if missing and (manifest.is_current or len(missing) < len(keys)):
            dialogue.warn(
                f"{manifest.file} lists files that are missing: {listing(missing, 4)}. Usage may be understated."
            )
    return current


def _tail(path: str, length: int = 2) -> str:
    """The last folder and the name. A part that AWS zipped goes by the zip's name."""
    path = re.sub(r"(?i)(\.csv\.zip)/[^/]*$", r"\1", path)
    return "/".join(path.split("/")[-length:])
