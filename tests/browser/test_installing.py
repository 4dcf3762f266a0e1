"""The package, installed into a folder of its own and used from outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from benchmarks.browser import ROOT, Visitor, dashboard
from ui.addresses import PAGE_PATHS

COMMANDS = (
    "select --offers paper_table_1.csv --demand synthetic_campaign_demand.csv",
    "uncertain --offers paper_table_1.csv --scenarios synthetic_scenarios.csv",
    "spot --demand synthetic_spot_demand.csv --history synthetic_calm_prices.csv",
    "batch --resources paper_batch_resources.csv --tasks paper_batch_table_3.csv",
    "pack --jobs synthetic_jobs.csv --capacity 64",
    "portfolio --usage synthetic_bill.parquet",
)


def lend_compiled_kernels(site):
    """Saves compiling them all again. Those of batch are held back, to show that an installed copy can compile."""
    for file in (ROOT / "engine").glob("*/__pycache__/*.nb[ic]"):
        folder = site / file.parent.relative_to(ROOT)
        if folder.parent.name != "batch" and folder.parent.is_dir():
            folder.mkdir(exist_ok=True)
            shutil.copy(file, folder)


def install(what, site, monkeypatch):
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, what], check=True)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "cloudplan", "engine"}
    lend_compiled_kernels(site)
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.chdir(site / "engine" / "dashboard" / "sample_data")
    return str(site / "bin" / "cloudplan")


def opens_with_its_theme(browser, program, pages):
    with dashboard([program]) as server:
        visitor = Visitor(browser, server.url)
        assert visitor.open(pages[0])
        assert all(visitor.switch(page) for page in pages[1:])
        assert visitor.page.evaluate("getComputedStyle(document.documentElement).fontSize") == "15px"
        visitor.page.context.close()


def test_the_wheel_runs_every_command_and_page(browser, tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", tmp_path, ROOT], check=True, capture_output=True)
    program = install(next(tmp_path.glob("*.whl")), tmp_path / "site", monkeypatch)

    def run(words):
        return subprocess.check_output([program, *words.split()], text=True)

    assert all(json.loads(run(f"{words} --time-limit 1 --json"))["objective"] > 0 for words in COMMANDS)
    assert run("read held synthetic_held.csv").startswith("offer,")
    assert run(f"sweep {COMMANDS[2]} --vary horizon=3,6 --out {os.devnull}").count("optimal") == 2
    opens_with_its_theme(browser, program, list(PAGE_PATHS.values()))


def test_a_git_url_installs_the_dashboard(browser, tmp_path, monkeypatch):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    opens_with_its_theme(browser, install(f"git+{ROOT.as_uri()}", tmp_path / "site", monkeypatch), ["spot"])
