"""The `sweep` command: one problem solved at every point of a grid, with each result saved as it comes."""

from __future__ import annotations

import argparse
import hashlib
import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from engine import __version__
from engine.cli.app import Commands
from engine.cli.files import open_files, read_files
from engine.cli.grid import parse_grid, point_values
from engine.cli.routing import Input
from engine.cli.solving import add_inputs, add_pool_flags, point_out_unused
from engine.core.errors import InputError, NoPlanError
from engine.core.exports import csv_text
from engine.core.parallel import open_pool
from engine.inputs.reading import Reading
from engine.questions.planner import Data, Planner, planner_for

MOST_NOTES = 10
Record = dict[str, Any]
RECORD_START = b'{"id": "'


@dataclass(frozen=True)
class Point:
    """One solve of a sweep.

    `id` is a hash of all that the result depends on, so a point with changed files or settings is never taken as done.
    """

    id: str
    varied: dict[str, Any]
    data: Data
    values: dict[str, Any]


def add_command(commands: Commands, planners: Sequence[Planner]) -> None:
    summary = "Solve a problem for a grid of inputs. Run it again to resume."
    problems = commands.add_parser("sweep", help=summary, description=summary).add_subparsers(
        required=True, metavar="PROBLEM"
    )
    for planner in planners:
        parser = problems.add_parser(planner.command, help=planner.title, description=summary, allow_abbrev=False)
        meaning = "an input and its values, such as growth=0,10,20 or discount=0:30:5 or demand=a.csv,b.csv"
        parser.add_argument("--vary", action="append", required=True, metavar="NAME=VALUES", help=meaning)
        parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="results, one JSON object a line")
        add_pool_flags(parser)
        add_inputs(parser, planner, required=False)
        parser.set_defaults(run=partial(_sweep, planner))


def _sweep(planner: Planner, options: argparse.Namespace) -> None:
    from tqdm import tqdm

    points = {point.id: point for point in _points(planner, options)}
    done = _finished(options.out)
    todo = [point for point in points.values() if point.id not in done]
    if todo and not options.scheduler:
        planner.load(planner.options(todo[0].values))
    bar = tqdm(total=len(points), initial=len(points) - len(todo), unit="solve", file=sys.stderr)
    with open_pool(options.workers, options.scheduler) as pool, options.out.open("a") as file, bar:
        for _, record in pool.run(partial(_solve, planner.command, point) for point in todo):
            print(json.dumps(record, allow_nan=False), file=file, flush=True)
            done[record["id"]] = _summary(record)
            bar.update()
    _print_results(list(points.values()), done)


def _print_results(points: Sequence[Point], done: dict[str, Record]) -> None:
    rows = pd.DataFrame(_result_row(point, done[point.id]) for point in points)
    sys.stdout.write(csv_text(rows))
    notes = Counter(note for point in points for note in done[point.id]["notes"].splitlines())
    for note, count in notes.most_common(MOST_NOTES):
        print(f"{count:,} of {len(points):,} points: {note}", file=sys.stderr)
    if "error" in rows:
        failed = rows["error"].dropna()
        print(f"{len(failed):,} of {len(rows):,} points have no plan. The first: {failed.iloc[0]}", file=sys.stderr)
        if len(failed) == len(rows):
            raise NoPlanError("No point of the grid has a plan.")


def _result_row(point: Point, summary: Record) -> Record:
    inputs = {name: _input_cell(value) for name, value in point.varied.items()}
    results = {key: value for key, value in summary.items() if key not in inputs}
    return inputs | results | {"notes": summary["notes"].replace("\n", " ")}


def _input_cell(value: object) -> object:
    if isinstance(value, list):
        return "+".join(value) or "all"
    return value


def _points(planner: Planner, options: argparse.Namespace) -> Iterator[Point]:
    grid = parse_grid(planner, options.vary)
    files = {
        (slot.name, *paths): (slot.kind, paths)
        for slot in planner.slots
        for paths in ([[path] for path in grid[slot.name]] if slot.name in grid else [getattr(options, slot.name)])
        if paths
    }
    if missing := [slot for slot in planner.slots if slot.required and slot.name not in {key[0] for key in files}]:
        raise InputError(f"--{missing[0].name.replace('_', '-')} is missing.", "Give that file.")
    inputs = open_files(files)
    readings = read_files(inputs, options)
    marks = {key: _input_mark(inputs[key], readings[key]) for key in files}
    every_values = []
    for combination in product(*grid.values()):
        varied = dict(zip(grid, combination, strict=True))
        used = [key for key in files if key[0] not in varied or key[1] == varied[key[0]]]
        values = point_values(planner, vars(options), varied)
        every_values.append(values)
        data = {key[0]: readings[key].value for key in used}
        # Paths count where they are varied, so that two copies of a file stay two points.
        paths = {slot.name: varied.get(slot.name) for slot in planner.slots}
        mark = _mark([__version__, planner.command, values, paths, {key[0]: marks[key] for key in used}])
        yield Point(mark, varied, data, values)
    point_out_unused(planner, every_values)


def _input_mark(files: Input, reading: Reading) -> str:
    """A hash of an input and of how it was read.

    File names are part of it because they can name jobs, and the facts and table because they can follow today's date.
    """
    dialogue = reading.dialogue
    contents = [(source.name, source.digest) for source in files.sources]
    answers = {name: dialogue.answers[name] for name in dialogue.used}
    return _mark([contents, answers, dialogue.facts, csv_text(reading.table)])


def _mark(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def _solve(command: str, point: Point) -> Record:
    record = {"id": point.id, "inputs": point.varied}
    try:
        return record | {"result": planner_for(command).run(point.data, point.values).as_json()}
    except (InputError, NoPlanError) as error:
        return record | {"error": str(error)}


def _summary(record: Record) -> Record:
    result = record.get("result") or {"status": "no plan", "error": record["error"]}
    scalars = {key: value for key, value in result.items() if not isinstance(value, list | dict)}
    return scalars | {"notes": "\n".join(result.get("notes", []))}


def _finished(path: Path) -> dict[str, Record]:
    """The results already in the file. A last line that an interruption tore is cut off."""
    done = {}
    try:
        with path.open("a+b") as file:
            file.seek(0)
            for row, line in enumerate(file, 1):
                if not line.endswith(b"\n") and RECORD_START.startswith(line[: len(RECORD_START)]):
                    file.truncate(file.tell() - len(line))
                    break
                try:
                    record = json.loads(line)
                    done[record["id"]] = _summary(record)
                except (ValueError, LookupError, TypeError, AttributeError):
                    fault = "This is not a sweep's result."
                    raise InputError(fault, "Give --out a new file.", file=str(path), row=row) from None
    except OSError as error:
        raise InputError(f"Cannot write it: {error.strerror}.", "Check the path.", file=str(path)) from None
    return done
