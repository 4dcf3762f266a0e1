"""Unpacks a file and turns its bytes into text."""

from __future__ import annotations

import codecs
import gzip
import io
import zipfile
import zlib
from typing import IO

from engine.core.errors import InputError
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.limits import MOST_BYTES, MOST_UNPACKED_BYTES, check_bytes

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "big5", "mac_roman", "cp850")
ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError, ValueError)


def unpack(data: bytes) -> bytes:
    """The bytes inside a gzip file or a zip of one file. A workbook, which is also a zip, is left as it is."""
    check_bytes(len(data), MOST_BYTES)
    try:
        if data.startswith(GZIP):
            data = read_unpacked(gzip.GzipFile(fileobj=io.BytesIO(data)))
        return _unzip(data) if data.startswith(ZIP) else data
    except InputError:
        raise
    except DAMAGE:
        raise InputError("The compressed file is damaged or cut short.", "Download or export it again.") from None


def read_unpacked(file: IO[bytes] | gzip.GzipFile) -> bytes:
    """All that a compressed file holds, which is read no further than the limit."""
    data = file.read(MOST_UNPACKED_BYTES + 1)
    check_bytes(len(data), MOST_UNPACKED_BYTES, "Unpacked, the file")
    return data


def _unzip(data: bytes) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
    check_bytes(sum(member.file_size for member in members), MOST_UNPACKED_BYTES, "Unpacked, the file")
    if any(member.filename.startswith("xl/") or member.filename == "content.xml" for member in members):
        return data
    if len(members) != 1:
        raise InputError(
            f"The zip archive holds {len(members)} files and no workbook.", "Unpack it and give the table."
        )
    return archive.read(members[0])


def decode(data: bytes, dialogue: Dialogue) -> str:
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None) or _wide_encoding(data[:2000])
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"The {encoding.upper()} text is damaged at byte {error.start:,}.", "Export it again."
            ) from None
        text = _legacy_text(data, error.start, dialogue)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if text.count("\x00") in (1, 2, 3):
        row = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError("A cell holds a null character.", "Retype that cell.", row=row)
    if "\x00" in text or text.startswith("%PDF"):
        raise InputError("This is not a table.", "Give a CSV, TSV, Excel, JSON or Parquet file.")
    return text


def _wide_encoding(head: bytes) -> str | None:
    """Detect UTF-16 without a byte order mark, which shows as a zero in every other byte."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy_text(data: bytes, first_odd_byte: int, dialogue: Dialogue) -> str:
    mended = data.decode(errors="replace")
    broken = mended.count("\ufffd")
    if len(mended) - len(mended.encode("ascii", errors="ignore")) >= 4 * broken:  # mostly sound UTF-8
        dialogue.warn("Some bytes are not valid UTF-8, and are shown as \ufffd.")
        return mended
    sample = data[max(0, first_odd_byte - 200) : first_odd_byte + 20_000].rsplit(b"\n", 1)[0]
    guess = "cp1252"
    # Western text has lone accented letters; other scripts have runs of them, and only then is a guess reliable.
    if any(min(sample[i : i + 3]) > 127 for i in range(len(sample) - 2)):
        from charset_normalizer import from_bytes

        match = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
        guess = match.encoding if match and match.encoding in CODE_PAGES else guess
    encoding = dialogue.assume("encoding", "Text encoding", CODE_PAGES, guess)
    dialogue.warn(f"The text is not UTF-8, and was read as {encoding}. Check names with accents.")
    return data.decode(encoding, errors="replace")
