"""A user's file: an upload's bytes, or a path that is read only when needed."""

from __future__ import annotations

import hashlib
import io
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO

from engine.core.errors import InputError
from engine.inputs.tables.limits import MOST_BYTES


@dataclass(frozen=True)
class Source:
    """A file to read, in memory or on disk.

    Attributes:
        name: What messages call it. The format is told from the content, but the name tells a bill's parts and versions
            apart, and can give a trace its job or a list of reservations its region.
        content: The bytes, or the path from which they are read when needed.
    """

    name: str
    content: bytes | Path = field(repr=False)

    @classmethod
    def open(cls, path: str | Path) -> Source:
        """Load a file into memory now, under its name without the folders.

        Raises:
            InputError: The file cannot be opened.
        """
        return cls(Path(path).name, cls(str(path), Path(path)).data)

    @classmethod
    def on_disk(cls, path: str | Path) -> list[Source]:
        """List a file, or every file under a folder, without loading any. A pipe is loaded at once.

        Returns:
            One source for each file, in order of path. Names keep their folders.

        Raises:
            InputError: The path does not exist, or the folder is empty.
        """
        if Path(path).is_file():
            return [cls(str(path), Path(path))]
        if not Path(path).is_dir():  # a pipe can be read only once
            return [cls.open(path)]
        files = [file for file in sorted(Path(path).rglob("*")) if file.is_file()]
        if not files:
            raise InputError("The folder is empty.", "Check the path.", file=str(path))
        return [cls(str(file), file) for file in files]

    def stream(self) -> IO[bytes]:
        """Open the content as a binary file, for the caller to close.

        Raises:
            InputError: The file cannot be opened.
        """
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        try:
            return self.content.open("rb")
        except OSError as error:
            raise InputError(f"Cannot open it: {error.strerror}.", "Check the path.", file=self.name) from None

    @property
    def data(self) -> bytes:
        """The bytes. A file on disk is read to one byte past the size limit at most, so that the excess shows."""
        if isinstance(self.content, bytes):
            return self.content
        with self.stream() as file:
            return file.read(MOST_BYTES + 1)

    @property
    def size(self) -> int:
        """The length of the content in bytes, as it is stored."""
        with self.stream() as file:
            return file.seek(0, io.SEEK_END)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 hash of the content, in hexadecimal."""
        digest = hashlib.sha256()
        with self.stream() as file:
            while block := file.read(2**20):
                digest.update(block)
        return digest.hexdigest()
