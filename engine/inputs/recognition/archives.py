"""Takes the files out of an archive, within the limits on size and count."""

from __future__ import annotations

import tarfile
from collections.abc import Sequence

from engine.core.errors import InputError
from engine.inputs.tables.limits import MOST_FILES, MOST_UNPACKED_BYTES, check_bytes
from engine.inputs.tables.source import Source
from engine.inputs.tables.streams.parts import StoredFile, is_bystander, unzipped

UNPACKED = "Unpacked, the archive"


def is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def zip_members(parts: Sequence[StoredFile]) -> list[Source]:
    _check_count(len(parts))
    check_bytes(sum(part.size for part in parts), MOST_UNPACKED_BYTES, UNPACKED)
    members = []
    for part in parts:
        with part.stored() as file:
            members.append(Source(part.name, file.read(part.size)))
    return members


def tar_members(part: StoredFile) -> list[Source]:
    members, size = [], 0
    try:
        with part.stored() as stored, tarfile.open(fileobj=unzipped(stored), mode="r|") as archive:
            for count, member in enumerate(archive, start=1):
                size += member.size
                _check_count(count)
                check_bytes(size, MOST_UNPACKED_BYTES, UNPACKED)
                name = f"{part.name}/{member.name.removeprefix('./')}"
                if member.isfile() and not is_bystander(name) and (file := archive.extractfile(member)):
                    members.append(Source(name, file.read()))
    except tarfile.TarError:
        raise InputError("The archive is damaged or cut short.", "Download it again.") from None
    return members


def _check_count(count: int) -> None:
    if count > MOST_FILES:
        raise InputError(f"The archive holds over {MOST_FILES:,} files.", "Give fewer.")
