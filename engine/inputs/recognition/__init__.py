"""Tells what kind of input a file is, from its first bytes and rows. Where they leave doubt, it does not guess."""

from __future__ import annotations

from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.inputs.recognition import archives, opening, signatures
from engine.inputs.recognition.plain_tables import by_own_headers
from engine.inputs.recognition.verdict import PROJECT, RecognisedFile, Verdict, perhaps
from engine.inputs.tables.binary_formats import OLD_EXCEL, PARQUET
from engine.inputs.tables.decoding import GZIP, ZIP
from engine.inputs.tables.dialogue import OpenQuestionError
from engine.inputs.tables.source import Source
from engine.inputs.tables.streams.parts import StoredFile, parts_of
from engine.inputs.tables.table import Table

__all__ = ["PROJECT", "RecognisedFile", "Verdict", "is_quick_to_recognise", "recognise"]


def recognise(source: Source, progress: Listener | None = None) -> Verdict | list[RecognisedFile]:
    """What a file is, or for an archive, the files in it. A zip that holds only a bill stays whole.

    Raises:
        InputError: The file is empty, damaged, over a limit, or in no format that holds a table.
    """
    whole = StoredFile(source, (), source.size)
    try:
        if archives.is_tar(whole.head(512)):
            members = archives.tar_members(whole)
            verdicts = [_member_verdict(StoredFile(member, (), member.size)) for member in members]
        elif (parts := parts_of([source])) == [whole]:
            return _verdict(whole)
        else:
            verdicts = [_member_verdict(part) for part in parts]
            bills = [verdict for verdict in verdicts if verdict.is_bill and verdict != signatures.MANIFEST]
            if bills and all(verdict.is_bill for verdict in verdicts):
                return bills[0]
            members = archives.zip_members(parts)
        if not members:
            raise InputError("The archive holds no data.", "Give the files themselves.")
    except InputError as error:
        error.file = error.file or source.name
        raise
    return list(map(RecognisedFile, members, verdicts))


def is_quick_to_recognise(source: Source) -> bool:
    """Whether only the start of the file is needed. Archives and workbooks must be unpacked."""
    whole = StoredFile(source, (), source.size)
    head = whole.head(512)
    with source.stream() as file:
        is_gzipped = file.read(2) == GZIP
    if head.startswith(PARQUET):
        return not is_gzipped
    return not head.startswith((ZIP, OLD_EXCEL)) and not archives.is_tar(head)


def _member_verdict(part: StoredFile) -> Verdict:
    """One bad file does not spoil an archive."""
    try:
        return _verdict(part)
    except InputError:
        return perhaps("empty, damaged or not a table")


def _verdict(part: StoredFile) -> Verdict:
    head = part.head(opening.OPENING_BYTES)
    if not head.strip():
        raise InputError("The file is empty.", "Export or download it again.")
    try:
        if head.startswith(PARQUET):
            return _of_parquet(part)
        if head.startswith((ZIP, OLD_EXCEL)):
            return _of_table(opening.workbook_table(part))
        return _of_text(part, opening.opening_text(head))
    except OpenQuestionError:
        return perhaps("a file with several sheets or lists")


def _of_parquet(part: StoredFile) -> Verdict:
    from engine.inputs.tables.streams.parquet import ParquetStream

    return signatures.by_export_headers(ParquetStream(part).names) or _of_table(opening.parquet_table(part))


def _of_text(part: StoredFile, text: str) -> Verdict:
    if signed := signatures.by_text(text) or signatures.by_export_headers(opening.first_line_names(part, text)):
        return signed
    try:
        table = opening.text_table(part, text)
    except InputError:  # the start of a JSON file may be too little to go on, so the whole may still be readable
        return perhaps("JSON in no layout that Cloudplan knows")
    return _of_table(table)


def _of_table(table: Table) -> Verdict:
    return signatures.by_provider_table(table) or by_own_headers(table)
