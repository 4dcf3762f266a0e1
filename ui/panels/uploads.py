"""Keeps an upload. Pod specs can hold secrets, so a cluster's files are never kept as they came."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from engine.core.errors import InputError
from engine.inputs.readers.cluster import without_secrets
from engine.inputs.reading import files_name
from engine.inputs.tables.decoding import GZIP
from engine.inputs.tables.source import Source
from engine.questions.files import FileSlot
from ui.elements.markup import markdown
from ui.state.workspace import Entry, workspace

KUBECTL_MARK, OPENING_BYTES = b'"apiVersion"', 200


def take_upload(slot: FileSlot, sources: tuple[Source, ...]) -> None:
    try:
        entry = own_entry(slot.kind, sources)
    except InputError as error:
        st.session_state[f"refused:{slot.kind}"] = f"{error} Nothing of this upload was kept."
        return
    workspace().file_choices(slot).add(entry)


def own_entry(kind: str, sources: Sequence[Source]) -> Entry:
    """An upload, ready for the workspace. Raises InputError if it is not safe to keep."""
    kept = tuple(safe_to_keep(kind, source) for source in sources)
    return Entry(kind, f"Your file: {files_name(sources)}", kept)


def show_refusal(slot: FileSlot) -> None:
    """Say why an upload was refused, once, in the run that follows it."""
    if refusal := st.session_state.pop(f"refused:{slot.kind}", None):
        st.error(markdown(refusal))


def safe_to_keep(kind: str, source: Source) -> Source:
    """The file without any secrets. Raises InputError if they cannot be taken out."""
    if kind == "cluster":
        return without_secrets(source)
    if KUBECTL_MARK in _opening(source):
        remedy = "Upload it as the cluster, on the Periodic packing page."
        raise InputError("This is a list of Kubernetes objects.", remedy, file=source.name)
    return source


def _opening(source: Source) -> bytes:
    """The first bytes, unpacked if gzipped, and without the zeros of UTF-16."""
    with source.stream() as file:
        opening = file.read(20 * OPENING_BYTES)
    if opening.startswith(GZIP):
        with suppress(zlib.error):  # the reader reports the damage
            opening = zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(opening, OPENING_BYTES)
    return opening[:OPENING_BYTES].replace(b"\0", b"")
