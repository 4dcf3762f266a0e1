"""The manual's commands. Those on the sample files are run, and those on a reader's own files are parsed."""

import re
import shlex
from pathlib import Path

import pytest

from benchmarks.browser import ROOT
from engine.cli import _parser_for
from engine.questions.planner import PACKAGES
from tests.docs.builders import DOCS, PAGES
from tests.inputs.fetching.builders import price_server

COMMAND = re.compile(r"^(?:cloudplan|\.venv/bin/python -m engine) (.*)", re.MULTILINE)
SHORT_LIMIT = ["--time-limit", "0.5"]


def commands_in(page):
    """Each command in the page's shell blocks: its words, and the file that takes its output, if any."""
    found = []
    for block in re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        for line in COMMAND.findall(block.replace("\\\n", " ")):
            words = shlex.split(line, comments=True)
            if ">" in words:
                found.append((words[:-2], words[-1]))
            else:
                found.append((words, ""))
    return found


def on_samples(page):
    return [(words, output) for words, output in commands_in(page) if any("sample_data/" in word for word in words)]


def test_every_command_has_an_example():
    commands = re.findall(r"^    ([a-z-]+)", _parser_for([]).format_help(), re.MULTILINE)
    shown = {words[0] for words, _ in on_samples(DOCS / "examples.md")}
    assert shown | {"app"} == set(commands)


def test_the_dashboard_has_an_example():
    assert "app" in [words[0] for words, _ in commands_in(DOCS / "examples.md")]


@pytest.mark.parametrize("page", list(filter(commands_in, PAGES)), ids=lambda page: page.name)
def test_the_commands_shown_have_real_flags(page):
    for words, _ in commands_in(page):
        if "..." not in words:
            assert _parser_for(words).parse_known_args(words)[1] == []


@pytest.mark.parametrize("page", list(filter(on_samples, PAGES)), ids=lambda page: page.name)
def test_the_examples_on_the_samples_run(page, cli, monkeypatch, tmp_path):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    monkeypatch.chdir(tmp_path)
    with price_server(monkeypatch, tmp_path / "cache"):
        for words, output in on_samples(page):
            limit = SHORT_LIMIT if words[0] in (*PACKAGES, "sweep") else []
            done = cli(*words, *limit)
            assert done.code == 0, f"{shlex.join(words)}\n{done.err}"
            assert done.out
            assert "had no effect" not in done.err
            if output:
                Path(output).write_text(done.out, "utf-8")
