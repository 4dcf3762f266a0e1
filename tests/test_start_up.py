"""What a command loads before it does any work."""

import json
import os
import subprocess
import sys
from functools import cache

import pytest

from benchmarks.browser import ROOT
from engine.cli import main
from engine.questions.planner import PACKAGES

SCRIPT = """
import contextlib, json, os, sys
from engine.cli import main
early = "numpy" in sys.modules
with contextlib.suppress(SystemExit), contextlib.redirect_stdout(sys.stderr):
    main(sys.argv[1:])
print(json.dumps({"early": early, "modules": list(sys.modules), "threads": os.environ["OPENBLAS_NUM_THREADS"]}))
"""


@cache
def started(command, threads=None):
    variables = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    if threads:
        variables["OPENBLAS_NUM_THREADS"] = threads
    words = [sys.executable, "-c", SCRIPT, *command.split()]
    return json.loads(subprocess.run(words, cwd=ROOT, env=variables, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("command", ["batch --help", "sweep batch --help"])
def test_a_command_loads_only_its_own_planner(command):
    planners = {f"engine.questions.{package}.planner" for package in PACKAGES.values()}
    assert planners.intersection(started(command)["modules"]) == {"engine.questions.batch.planner"}


@pytest.mark.parametrize("library", ["duckdb", "pyomo", "statsmodels", "streamlit"])
def test_a_heavy_library_waits_until_it_is_needed(library):
    assert library not in started("batch --help")["modules"]


@pytest.mark.parametrize(("given", "threads"), [(None, "1"), ("4", "4")])
def test_blas_gets_one_thread_unless_the_user_says_otherwise(given, threads):
    assert started("--version", given)["threads"] == threads


def test_numpy_is_not_loaded_before_its_threads_are_set():
    assert not started("--version")["early"]


def test_help_lists_every_command(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    listed = {line.split()[0] for line in capsys.readouterr().out.splitlines() if line.strip()}
    assert listed >= {"app", "read", "rates", "sweep", *PACKAGES}
