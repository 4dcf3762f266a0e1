"""The solving commands, built from each planner's own files and settings."""

from __future__ import annotations

import argparse
import json
import sys
import textwrap
import time
from collections.abc import Sequence
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import Any

from engine.cli.app import Commands
from engine.cli.files import open_files, read_files
from engine.cli.flags import add_reading_flags
from engine.cli.rows import parse_row, row_help
from engine.core.cores import second_core
from engine.core.errors import InputError
from engine.core.exports import csv_text
from engine.core.parallel import REPLICATIONS, open_pool
from engine.core.text import number, percent
from engine.inputs.reading import Reading
from engine.questions.answer import Answer, Sheet, StudyAnswer
from engine.questions.planner import Planner
from engine.questions.settings import Setting, Values

MOST_ROWS, FURTHER_ROWS = 40, 10
DETAIL_WIDTH = 110
ALSO_PRINTED = {"pack": ("types", "requests")}  # sheets that follow the first, where the answer has them


def add_command(commands: Commands, planner: Planner) -> None:
    summary = f"{planner.title}: {planner.question}"
    parser = commands.add_parser(planner.command, help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_inputs(parser, planner)
    if planner.replicates:
        add_pool_flags(parser)
    further = parser.add_argument_group("further studies, each with a time limit of its own")
    for study in planner.studies:
        flag, meaning = f"--{study.name.replace('_', '-')}", study.help.replace("%", "%%")
        if study.saves:
            further.add_argument(flag, dest=f"study_{study.name}", type=Path, metavar="FILE", help=meaning)
        else:
            further.add_argument(flag, dest=f"study_{study.name}", action="store_true", help=meaning)
    parser.set_defaults(run=partial(_solve, planner))


def add_pool_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where to solve")
    group.add_argument("--workers", type=int, metavar="N", help="solves at once (default: one a core, up to 8)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")


def add_inputs(parser: argparse.ArgumentParser, planner: Planner, *, required: bool = True) -> None:
    for slot in planner.slots:
        flag = f"--{slot.name.replace('_', '-')}"
        meaning = slot.help.replace("%", "%%")
        parser.add_argument(flag, nargs="+", required=slot.required and required, metavar="FILE", help=meaning)
    flags = [setting for setting in planner.settings if not setting.picks_files]
    groups = {name: parser.add_argument_group(name.lower()) for name in dict.fromkeys(s.group for s in flags)}
    for setting in flags:
        groups[setting.group].add_argument(setting.flag, default=setting.default, **_flag_options(setting))
    add_reading_flags(parser)


def _flag_options(setting: Setting) -> dict[str, Any]:
    if setting.kind == "rows":
        return {"action": "append", "metavar": "ROW", "help": row_help(setting).replace("%", "%%")}
    if setting.kind == "choice" and setting.default:
        default = setting.default
    else:
        default = setting.describe(setting.default).lower()
    options: dict[str, Any] = {"help": f"{setting.label}. {setting.help} Default: {default}.".replace("%", "%%")}
    if setting.kind == "switch":
        return options | {"action": "store_true"}
    if setting.kind == "choices":
        return options | {"type": lambda text: [item.strip() for item in text.split(",")], "metavar": "A,B"}
    if setting.kind == "choice":
        return options | ({"choices": list(setting.choices)} if setting.choices else {"metavar": "NAME"})
    return options | {"type": int if setting.kind == "whole" else float, "metavar": "N"}


def read_inputs(planner: Planner, options: argparse.Namespace) -> dict[str, Reading]:
    files = {slot.name: (slot.kind, paths) for slot in planner.slots if (paths := getattr(options, slot.name))}
    return read_files(open_files(files), options)


def given_values(planner: Planner, flags: Values) -> dict[str, Any]:
    """The checked settings that the flags give, with those that a given file implies."""
    values = dict(flags)
    for slot in planner.slots:
        if values[slot.name]:
            values.update(slot.implies)
    for setting in planner.settings:
        if setting.kind == "rows":
            values[setting.name] = [parse_row(setting, text, at) for at, text in enumerate(values[setting.name], 1)]
    return planner.cleaned(values)


def point_out_unused(planner: Planner, runs: Sequence[Values]) -> None:
    for setting in planner.settings:
        if any(values[setting.name] != setting.default for values in runs) and not any(map(setting.in_force, runs)):
            print(f"{setting.flag} does not apply with these other settings, and had no effect.", file=sys.stderr)


def _solve(planner: Planner, options: argparse.Namespace) -> None:
    readings = read_inputs(planner, options)
    data = {name: reading.value for name, reading in readings.items()}
    values = given_values(planner, vars(options))
    point_out_unused(planner, [values])
    with open_pool(getattr(options, "workers", 1), getattr(options, "scheduler", None)) as pool, second_core():
        context = copy_context()
        context.run(REPLICATIONS.set, pool)
        answer = context.run(planner.run, data, values)
    started = time.perf_counter()
    study_answers = {
        s.name: planner.study(s.name, answer, data, values)
        for s in planner.studies
        if getattr(options, f"study_{s.name}") or values.get(s.implied_by)
    }
    further = [note for studied in study_answers.values() for note in studied.notes]
    for study in planner.studies:
        if study.saves and study.name in study_answers:
            _save(study_answers.pop(study.name), getattr(options, f"study_{study.name}"))
    printed = {line for reading in readings.values() for line in reading.dialogue.warnings}
    warnings = [line for line in answer.warnings if line not in printed]
    for line in (*warnings, *answer.notes, *answer.result.notes, *further):
        print(line, file=sys.stderr)
    if options.json:
        whole: dict[str, Any] = answer.as_json() | {name: studied.as_json() for name, studied in study_answers.items()}
        whole["seconds"] += time.perf_counter() - started
        print(json.dumps(whole, allow_nan=False))
    else:
        print(_summary(answer), _table(next(iter(answer.sheets.values()))), sep="\n\n")
        for name in ALSO_PRINTED.get(planner.command, ()):
            if sheet := answer.sheets.get(name):
                print("", sheet.title, "", _table(sheet, FURTHER_ROWS), sep="\n")
        for studied in study_answers.values():
            print("", studied.headline, "", _table(studied.sheet), sep="\n")


def _save(studied: StudyAnswer, path: Path) -> None:
    """Write the study's document if it made one, and otherwise its table."""
    text = studied.analysis if isinstance(studied.analysis, str) else csv_text(studied.sheet.rows)
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write it: {error.strerror}.", "Check the path.", file=str(path)) from None
    print(f"{path}: {studied.headline}", file=sys.stderr)


def _summary(answer: Answer) -> str:
    result, width = answer.result, max(len(figure.label) for figure in answer.figures)
    figures = [f"{f.label:<{width}}  {f.text}" + (f" ({f.remark})" if f.remark else "") for f in answer.figures]
    solver = f" on {result.solver}" if result.solver else ""
    return "\n".join(
        [answer.headline, "", *figures, f"{'Method':<{width}}  {result.method}{solver}, {result.seconds:.2f} s"]
    )


def _table(sheet: Sheet, most: int = MOST_ROWS) -> str:
    styles = {"share": partial(percent, decimals=2), "price": "{:,.4f}".format}
    styled: dict[Any, Any] = {name: styles[kind] for name, kind in sheet.formats.items() if kind in styles}
    rows = sheet.rows.head(most)
    columns = [name for name in rows.columns if name != sheet.detail]
    table = rows[columns].to_string(index=False, float_format=number, formatters=styled, na_rep="–")
    if sheet.detail and len(rows):
        table = _with_details(table, list(rows[sheet.detail]))
    more = f"\n… and {len(sheet.rows) - most:,} more rows; --json gives all." if len(sheet.rows) > most else ""
    return table + more if len(sheet.rows) else sheet.empty


def _with_details(table: str, details: Sequence[str]) -> str:
    header, *lines = table.split("\n")
    wrapped = (textwrap.indent(textwrap.fill(detail, DETAIL_WIDTH), "    ") for detail in details)
    return "\n".join([header, *(f"{line}\n{detail}".rstrip() for line, detail in zip(lines, wrapped, strict=True))])
