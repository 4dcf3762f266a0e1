import gc
import io
import json
import os
import shutil
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

from engine.cli import main

# As on the command line. NumPy reads this when it is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pandas as pd

from engine.inputs.fetching import addresses

# No test may reach a provider. Child processes inherit the variables, and here no default is left to fall back on.
os.environ.update(dict.fromkeys(addresses.VARIABLES.values(), addresses.OFF))
addresses.DEFAULTS.update(dict.fromkeys(addresses.DEFAULTS, addresses.OFF))

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("deep", settings.get_profile("seeded"), derandomize=False, max_examples=1000)
settings.load_profile("seeded")

SLOW_FIXTURES = {"cli", "open_page", "browser", "dask_cluster"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the slow tests, and order all so that two processes finish together."""
    for item in items:
        if is_slow_by_kind(item):
            item.add_marker(pytest.mark.slow)
        if group := shared_service(item):
            item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=turn)


def is_slow_by_kind(item):
    """Whether it tries many examples, or runs a whole command, page or cluster."""
    if item.get_closest_marker("quick"):
        return False
    return is_hypothesis_test(item.obj) or not SLOW_FIXTURES.isdisjoint(item.fixturenames)


def shared_service(item):
    """Tests that share a dashboard or a Dask cluster stay in one process, so that it starts once."""
    if "browser" in item.fixturenames and "server" in item.fixturenames:
        return "dashboard"
    return "dask" if "dask_cluster" in item.fixturenames else ""


def turn(item):
    """The groups go first, being the longest. The quick tests go last, to fill whichever process is free."""
    if shared_service(item):
        return 0
    if "browser" in item.fixturenames:
        return 2
    return 1 if item.get_closest_marker("slow") else 3


def pytest_collection_finish():
    """Streamlit collects garbage after every run of a page. This spares it going through all the libraries."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(params=["highs", "cbc"], scope="session")
def solver(request):
    if request.param == "cbc" and not shutil.which("cbc"):
        pytest.skip("the cbc program (package coinor-cbc) is not installed")
    return request.param


@pytest.fixture
def cli(tmp_path):
    """Runs the command line. A (name, content) pair among the words is first written as a file."""

    def run(*words):
        arguments = []
        for word in words:
            if isinstance(word, tuple):
                path = tmp_path / word[0]
                path.write_bytes(word[1] if isinstance(word[1], bytes) else word[1].encode())
                word = path
            arguments.append(str(word))
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            code = main(arguments)
        text = out.getvalue()
        return SimpleNamespace(
            code=code,
            out=text,
            err=err.getvalue(),
            json=lambda: json.loads(text),
            table=lambda: pd.read_csv(io.StringIO(text)),
        )

    return run
