"""A page's inputs, packed into the `share` parameter of its address. docs/sharing.md gives the format."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import dataclass
from typing import Any

from engine.questions.planner import Planner
from ui.saving.project import damage_reported, entry_from, entry_json, require_version
from ui.state.request import Request
from ui.state.workspace import Entry, Workspace

VERSION = 1
LONGEST_LINK = 7000  # common proxies refuse addresses of over 8 kB
MOST_UNPACKED = 1_000_000


@dataclass(frozen=True)
class Link:
    """What a shared link holds: a page's settings and files, and the headline that its sender saw."""

    values: dict[str, Any]
    entries: dict[str, Entry]
    headline: str

    def apply(self, planner: Planner, space: Workspace) -> None:
        space.restore(planner, self.values)
        for slot in planner.slots:
            if slot.name in self.entries:
                space.file_choices(slot).add(self.entries[slot.name], replace=bool(self.entries[slot.name].sample))
            elif slot.starts_empty:
                space.file_choices(slot).put_aside()


def link_token(request: Request, headline: str) -> str | None:
    """The request packed for an address, or None if the user's own files are too large for one."""
    own = [source for entry in request.entries.values() if not entry.sample for source in entry.sources]
    if sum(len(source.data) for source in own) > MOST_UNPACKED:
        return None
    link = {
        "page": request.planner.command,
        "settings": dict(request.values),
        "inputs": {name: entry_json(entry, with_samples=False) for name, entry in request.entries.items()},
        "headline": headline,
    }
    text = json.dumps(link, separators=(",", ":")).encode()
    token = f"{VERSION}.{base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip('=')}"
    return token if len(token) <= LONGEST_LINK and len(text) <= MOST_UNPACKED else None


def read_link(planner: Planner, token: str) -> Link:
    with damage_reported("This link", "Ask the sender to copy all of it again."):
        version, packed = token.split(".")
        require_version(int(version), VERSION, "link")
        unpacker = zlib.decompressobj()
        try:
            text = unpacker.decompress(base64.urlsafe_b64decode(packed + "=="), MOST_UNPACKED + 1)
        except zlib.error:
            raise ValueError(token) from None
        link = json.loads(text)
        if not unpacker.eof or link["page"] != planner.command:  # the checksum comes last
            raise ValueError(token)
        kinds = {slot.name: slot.kind for slot in planner.slots}
        entries = {name: entry_from(kinds[name], saved) for name, saved in link["inputs"].items()}
        values = Workspace().restore(planner, link["settings"])
        used = {slot.name for slot in planner.slots if slot.in_use(values)}
        optional = {slot.name for slot in planner.slots if slot.starts_empty}
        if not used - optional <= entries.keys() <= used:
            raise ValueError(token)
        return Link(values, entries, str(link["headline"]))
