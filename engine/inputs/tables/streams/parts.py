"""The files inside folders, zip archives and gzip wrappers, each opened only while it is read."""

from __future__ import annotations

import gzip
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, cast

from engine.core.errors import InputError
from engine.inputs.tables.decoding import DAMAGE, GZIP, ZIP, read_unpacked
from engine.inputs.tables.limits import MOST_BYTES, MOST_PARTS, check_bytes
from engine.inputs.tables.source import Source

DEEPEST_ZIP = 2  # AWS delivers zips, and people zip the folder that holds them
BYSTANDERS = (".sql", ".yml", ".yaml", ".md", ".crc", ".pdf", ".ini", ".db")


@dataclass(frozen=True)
class StoredFile:
    """A file on disk or in an upload, perhaps inside zip archives.

    `members` leads to it through the archives of its source, and `size` is as stored there.
    """

    source: Source
    members: tuple[str, ...]
    size: int

    @property
    def name(self) -> str:
        return "/".join([self.source.name, *self.members]).replace("\\", "/")

    @contextmanager
    def stored(self) -> Iterator[IO[bytes]]:
        with ExitStack() as stack:
            file = stack.enter_context(self.source.stream())
            try:
                for member in self.members:
                    file = stack.enter_context(stack.enter_context(zipfile.ZipFile(file)).open(member))
                yield file
            except InputError as error:
                error.file = error.file or self.name
                raise
            except DAMAGE:
                fault = "The file is damaged, cut short or protected by a password."
                raise InputError(fault, "Download or export it again.", file=self.name) from None

    def head(self, size: int) -> bytes:
        with self.stored() as file:
            return unzipped(file).read(size)

    def loaded(self) -> Source:
        """The whole file in memory, subject to the size limit for loaded files."""
        if self.members:
            with self.stored() as file:
                return Source(self.name, read_unpacked(unzipped(file)))
        data = self.source.data
        check_bytes(len(data), MOST_BYTES)
        return Source(self.name, data)


def unzipped(file: IO[bytes]) -> IO[bytes]:
    """What is inside a gzip file, or else the file itself."""
    packed = file.read(2) == GZIP
    file.seek(0)
    return cast("IO[bytes]", gzip.GzipFile(fileobj=file)) if packed else file


def parts_of(sources: Sequence[Source]) -> list[StoredFile]:
    """Every file of the sources, but for those that providers and file managers leave beside the data."""
    parts: list[StoredFile] = []
    for source in sources:
        for part in _unpacked(StoredFile(source, (), source.size)):
            parts.append(part)
            if len(parts) > MOST_PARTS:
                raise InputError(f"There are over {MOST_PARTS:,} files.", "Give fewer months.")
    return [part for part in parts if not is_bystander(part.name)] or parts


def _unpacked(part: StoredFile) -> Iterator[StoredFile]:
    with part.stored() as file:
        is_zip = file.read(4) == ZIP and len(part.members) < DEEPEST_ZIP
        members = [member for member in zipfile.ZipFile(file).infolist() if not member.is_dir()] if is_zip else []
    is_workbook = any(member.filename.startswith("xl/") or member.filename == "content.xml" for member in members)
    if is_workbook or not members:
        yield part
        return
    for member in sorted(members, key=lambda member: member.filename):
        yield from _unpacked(StoredFile(part.source, (*part.members, member.filename), member.file_size))


def is_bystander(name: str) -> bool:
    path = PurePosixPath(name)
    if path.name.startswith((".", "_SUCCESS", "README", "aws-programmatic-access-test-object")):
        return True
    return path.suffix.lower() in BYSTANDERS or bool({"__MACOSX", "cost_and_usage_data_status"} & set(path.parts))
