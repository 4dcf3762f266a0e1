"""The `app` command: the dashboard."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
PACKAGE = Path(__file__).parent.parent


def add_command(commands: Commands) -> None:
    summary = "Open the dashboard."
    parser = commands.add_parser("app", help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--port", type=int, help="default 8501, or the next free one")
    parser.add_argument("--address", default="localhost", help="0.0.0.0 lets other machines in (default localhost)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    installed = PACKAGE / "dashboard"
    script = (installed if installed.is_dir() else PACKAGE.parent) / "ui" / "launch.py"
    flags = {"address": options.address, "port": options.port, "showEmailPrompt": "false", "fileWatcherType": "none"}
    flags["headless"] = "true" if options.no_browser else None
    command = [sys.executable, "-P", str(script)]
    command += [f"--server.{name}={value}" for name, value in flags.items() if value is not None]
    if sys.platform == "win32":  # which cannot replace a process
        raise SystemExit(subprocess.call(command))
    os.execv(sys.executable, command)
