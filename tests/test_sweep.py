import json
import subprocess
import sys

import psutil
import pytest

from benchmarks.browser import ROOT, free_port
from tests.builders import wait_until

OFFERS = ("o.csv", "offer,capacity,term_months,monthly_fee,monthly_usage_cost\nod,1,1,0,100\nr,1,12,60,0\n")
DEMAND = ("d.csv", "month,demand\n" + "".join(f"{month},10\n" for month in range(1, 13)))
FILES = "--offers", OFFERS, "--demand", DEMAND
SAMPLED = "--replications", 4, "--sample-size", 20, "--reference-size", 100, "--seed", 7, "--json"


def lines(path):
    return path.read_text().splitlines() if path.exists() else []


def long_sweep(out, *flags):
    files = "--offers", "sample_data/paper_table_1.csv", "--demand", "sample_data/synthetic_hourly_demand.csv.gz"
    words = "sweep", "select", *files, "--horizon", 14, "--vary", "discount=0:39:1", "--out", out, *flags
    return subprocess.Popen([sys.executable, "-m", "engine", *map(str, words)], cwd=ROOT, stdout=subprocess.DEVNULL)


def assert_each_discount_once(out):
    records = sorted(map(json.loads, lines(out)), key=lambda record: record["inputs"]["discount"])
    costs = [record["result"]["objective"] for record in records]
    assert costs == pytest.approx([costs[0] * (1 - discount / 100) for discount in range(40)], rel=2e-4)


@pytest.mark.quick
def test_a_grid_gives_each_point_its_own_answer(cli, tmp_path):
    grid = "--vary", "discount=0:50:25", "--vary", "terms=1,all"
    run = cli("sweep", "select", *FILES, *grid, "--out", tmp_path / "r.jsonl")
    assert run.table()["objective"].tolist() == [12000, 7200, 9000, 5400, 6000, 3600]
    assert "6/6" in run.err


@pytest.mark.parametrize(
    "words",
    [
        "uncertain --offers paper_table_1.csv --scenarios synthetic_scenarios.csv --vary horizon=2,4",
        "spot --demand synthetic_spot_demand.csv --history synthetic_calm_prices.csv --vary horizon=2,9",
        "batch --resources paper_batch_resources.csv --vary tasks=paper_batch_table_2.csv,paper_batch_table_3.csv",
        "pack --jobs synthetic_jobs.csv --time-limit 1 --vary capacity=128,64",
    ],
)
def test_every_problem_can_be_swept(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(ROOT / "sample_data")
    assert cli("sweep", *words.split(), "--out", tmp_path / "r.jsonl").table()["objective"].nunique() == 2


def test_only_the_same_inputs_count_as_done(cli, tmp_path):
    words = "--vary", "discount=0,50", "--out", (out := tmp_path / "r.jsonl")
    cli("sweep", "select", *FILES, *words)
    out.write_text(out.read_text()[:-20])
    assert cli("sweep", "select", *FILES, *words).table()["objective"].tolist() == [7200, 3600]
    assert len(lines(out)) == 2
    other = cli("sweep", "select", "--offers", OFFERS, "--demand", ("d.csv", "month,demand\n1,1\n"), *words)
    assert other.table()["objective"].tolist() == [100, 50]


@pytest.mark.parametrize(
    ("vary", "complaint"),
    [
        ("grwoth=1", "names no input"),
        ("growth=1:0:1", "FIRST:LAST:STEP"),
        ("discount=99", "0 to 95"),
        ("seed=1", "row 1"),
    ],
)
def test_bad_grids_and_foreign_files_are_refused(cli, tmp_path, vary, complaint):
    run = cli("sweep", "select", *FILES, "--vary", vary, "--out", ("mine.csv", "a,b"))
    assert run.code == 2
    assert complaint in run.err
    assert (tmp_path / "mine.csv").read_text() == "a,b"


@pytest.mark.slow
def test_a_killed_sweep_leaves_no_worker_and_resumes(tmp_path):
    sweep = long_sweep(out := tmp_path / "r.jsonl", "--workers", 2)
    wait_until(lambda: len(lines(out)) >= 2)
    workers = psutil.Process(sweep.pid).children()
    sweep.kill()
    sweep.wait()
    assert len(workers) == 2
    assert len(lines(out)) < 40
    wait_until(lambda: not {p.pid for p in psutil.process_iter(["cmdline"]) if str(out) in (p.info["cmdline"] or [])})
    assert long_sweep(out).wait(120) == 0
    assert_each_discount_once(out)


@pytest.fixture(scope="module")
def dask_cluster():
    from distributed import Client

    address, dask = f"tcp://127.0.0.1:{free_port()}", [sys.executable, "-m", "dask"]
    scheduler = ["scheduler", "--host", address, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    worker += ["--dashboard-address", "127.0.0.1:0"]
    processes = [subprocess.Popen(dask + words, cwd=ROOT) for words in (scheduler, worker, worker)]
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, 60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_replications_are_the_same_wherever_they_run(cli, dask_cluster):
    places = ("--workers", 1), ("--workers", 2), ("--scheduler", dask_cluster[0])
    # Time to spare, since a search that is cut short need not repeat.
    here, *others = (cli("uncertain", *FILES, *SAMPLED, "--time-limit", 300, *place).json() for place in places)
    for other in others:
        assert other["saa"] == here["saa"]
        assert other["purchases"] == here["purchases"]


def test_a_sweep_on_dask_survives_the_loss_of_a_worker(tmp_path, dask_cluster):
    address, workers = dask_cluster
    sweep = long_sweep(out := tmp_path / "r.jsonl", "--scheduler", address)
    wait_until(lambda: len(lines(out)) >= 2)
    workers[0].kill()
    assert len(lines(out)) < 40
    assert sweep.wait(120) == 0
    assert_each_discount_once(out)


def test_a_sweep_passes_on_warnings_and_tells_currencies_apart(cli, tmp_path):
    spend, out = ("s.csv", "month,spend\n2027-01,$744\n2027-02,$672\n"), tmp_path / "r.jsonl"
    runs = [
        cli("sweep", "select", "--spend", spend, "--held", held, "--vary", "seed=1", "--out", out)
        for sign in "$€"
        for held in [("h.csv", f"name,hourly_commitment,discount,months_left\nmine,{sign}0.1,27,12\n")]
    ]
    assert "not hourly" in runs[0].err
    assert "not hourly" in runs[0].out
    assert "one currency" in runs[1].err


def test_a_changed_on_demand_column_is_solved_anew(cli, tmp_path):
    words = "--demand", ("d.csv", "hour,demand_gb\n1,1\n"), "--vary", "seed=1", "--workers", 1, "--out", tmp_path / "r"
    histories = (f"timestamp,price,on_demand\n2027-01-01 00:00,9,{price}\n" for price in (1, 2))
    runs = [cli("sweep", "spot", "--history", ("h.csv", history), *words) for history in histories]
    assert [run.table()["objective"].item() for run in runs] == [1, 2]


def test_a_new_version_solves_anew(cli, tmp_path, monkeypatch):
    words = "sweep", "select", *FILES, "--vary", "seed=1", "--workers", 1, "--out", (out := tmp_path / "r.jsonl")
    cli(*words)
    monkeypatch.setattr("engine.cli.sweep.__version__", "99")
    cli(*words)
    assert len(lines(out)) == 2


def test_a_renamed_file_is_solved_anew(cli, tmp_path):
    words = "--offers", OFFERS, "--vary", "seed=1", "--workers", 1, "--out", (out := tmp_path / "r.jsonl")
    for name in ("a.csv", "a.csv", "b.csv"):
        cli("sweep", "select", "--demand", (name, DEMAND[1]), *words)
    assert len(lines(out)) == 2


def test_two_copies_of_a_file_are_two_points(cli, tmp_path):
    copies = [tmp_path / folder / "d.csv" for folder in "ab"]
    for copy in copies:
        copy.parent.mkdir()
        copy.write_text(DEMAND[1])
    words = "--vary", f"demand={copies[0]},{copies[1]}", "--workers", 1, "--out", tmp_path / "r.jsonl"
    assert cli("sweep", "select", "--offers", OFFERS, *words).table()["objective"].tolist() == [7200, 7200]


def test_a_bill_in_a_folder_is_solved_anew_when_a_file_in_it_changes(cli, tmp_path):
    (folder := tmp_path / "bill").mkdir()
    rates = (
        "commitment,kind,term_months,step,pool,rate\nlist,on-demand,1,0.001,web,1\nplan,compute-plan,12,0.001,web,0.6\n"
    )
    words = "--rates", ("rates.csv", rates), "--vary", "time-limit=0.5", "--workers", 1, "--out", tmp_path / "r.jsonl"
    for first_hour in (1, 1, 2):
        rows = (
            f"2027-01-{1 + hour // 24:02} {hour % 24:02}:00,web,{first_hour if hour == 0 else 3}\n"
            for hour in range(744)
        )
        (folder / "usage.csv").write_text("timestamp,pool,usage\n" + "".join(rows))
        cli("sweep", "portfolio", "--usage", folder, *words)
    assert len(lines(tmp_path / "r.jsonl")) == 2
