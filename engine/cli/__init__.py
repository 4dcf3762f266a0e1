"""The command line. Exit codes: 0 a plan, 2 bad input, 3 no plan."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence

from engine import __version__
from engine.cli import app
from engine.core.errors import InputError, NoPlanError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code. `arguments` default to those of the process."""
    # Our matrices are small, so more threads only spin. NumPy reads this when it is first imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if arguments is None else arguments)
    options = _parser_for(words).parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        options.run(options)
        sys.stdout.flush()
    except (InputError, NoPlanError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except BrokenPipeError:  # as in `cloudplan read ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _parser_for(words: list[str]) -> argparse.ArgumentParser:
    """A parser that imports only the command that `words` name. If they name none, it has all, for help to list."""
    parser = argparse.ArgumentParser("cloudplan", description="Decide what to rent in the cloud.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"cloudplan {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    app.add_command(commands)
    if words[:1] in (["app"], ["--version"]):
        return parser

    from engine.questions.planner import PACKAGES, planner_for

    for name in _named_or_all(words, [*PACKAGES, "read", "rates", "sweep"]):
        if name == "read":
            from engine.cli import files

            files.add_command(commands)
        elif name == "rates":
            from engine.cli import rates

            rates.add_command(commands)
        elif name == "sweep":
            from engine.cli import sweep

            problems = _named_or_all(words[1:], list(PACKAGES))
            sweep.add_command(commands, [planner_for(problem) for problem in problems])
        else:
            from engine.cli import solving

            solving.add_command(commands, planner_for(name))
    return parser


def _named_or_all(words: list[str], names: list[str]) -> list[str]:
    return [words[0]] if words and words[0] in names else names
