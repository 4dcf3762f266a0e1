"""The `read` command, and how every command reads its files."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping, Sequence
from typing import TypeVar

from engine.cli.app import Commands
from engine.cli.flags import add_reading_flags, reading_flags
from engine.cli.routing import Input, Router
from engine.core.exports import csv_text
from engine.inputs.reading import KINDS, Reading, files_name, sources_at
from engine.inputs.tables.dialogue import Dialogue

Key = TypeVar("Key")


def add_command(commands: Commands) -> None:
    summary = "Print a file as Cloudplan understands it, as canonical CSV."
    parser = commands.add_parser("read", help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("file", nargs="+", metavar="FILE")
    add_reading_flags(parser)
    parser.set_defaults(run=_read)


def open_files(files: Mapping[Key, tuple[str, Sequence[str]]]) -> dict[Key, Input]:
    """Open the files of each input. `files` gives each input's kind and paths."""
    return {name: Input(kind, paths, sources_at(kind, paths)) for name, (kind, paths) in files.items()}


def read_files(inputs: Mapping[Key, Input], options: argparse.Namespace) -> dict[Key, Reading]:
    """Read each input with the flags that fit it. What was assumed goes to standard error."""
    flags = reading_flags(options, [name for files in inputs.values() for name in files.names])
    router, readings = Router(flags, list(inputs.values())), {}
    for name, files in inputs.items():
        readings[name] = router.read(files)
        for line in _remarks(readings[name].dialogue):
            print(f"{files_name(files.sources)}: {line}", file=sys.stderr)
    for flag in router.idle_flags():
        print(f"{flag} was not needed, and had no effect.", file=sys.stderr)
    return readings


def _remarks(dialogue: Dialogue) -> list[str]:
    lines = [*(f"{fact}: {text}" for fact, text in dialogue.facts.items()), *dialogue.notes, *dialogue.warnings]
    answered = {name.casefold() for name in dialogue.used}
    changeable = [
        question.flag
        for question in dialogue.questions.values()
        if not question.routine and not answered & {question.key.casefold(), question.topic.casefold()}
    ]
    if changeable:
        lines.append(f"To change what was assumed: {'; '.join(changeable)}")
    return lines


def _read(options: argparse.Namespace) -> None:
    reading = read_files(open_files({"file": (options.kind, options.file)}), options)["file"]
    sys.stdout.write(csv_text(reading.table))
