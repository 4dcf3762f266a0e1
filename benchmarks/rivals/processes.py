"""Starts each rival in a process of its own. `python -m benchmarks.rivals.processes` installs CP-SAT."""

from __future__ import annotations

import pickle
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rivals.program import IntegerProgram, RivalAnswer

ROOT = Path(__file__).parents[2]
CP_SAT_ENVIRONMENT = ROOT / ".venv" / "cpsat"
CP_SAT_PYTHON = CP_SAT_ENVIRONMENT / "bin" / "python"


def install_cp_sat() -> None:
    """Give OR-Tools an environment of its own, since it would downgrade the dashboard's protobuf."""
    if not CP_SAT_PYTHON.exists():
        venv.create(CP_SAT_ENVIRONMENT, with_pip=True, symlinks=True)
    requirements = ROOT / "requirements-cpsat.txt"
    subprocess.run([CP_SAT_PYTHON, "-m", "pip", "install", "--quiet", "-r", requirements], check=True)


def ask_rival(rival: str, program: IntegerProgram, seconds: float) -> RivalAnswer:
    python = str(CP_SAT_PYTHON) if rival == "CP-SAT" else sys.executable
    with TemporaryDirectory() as folder:
        file = Path(folder) / "exchange.pickle"
        file.write_bytes(pickle.dumps(program))
        subprocess.run([python, "-m", "benchmarks.rivals.solvers", rival, str(seconds), file], cwd=ROOT, check=True)
        return pickle.loads(file.read_bytes())


if __name__ == "__main__":
    install_cp_sat()
