import shutil
import tempfile
import threading
from functools import partial
from pathlib import Path

import pytest

from engine.questions.planner import planner_for
from engine.tasks import answer_question
from tests.builders import wait_until
from tests.pages.builders import request_of
from ui.state.memo import Memo
from ui.state.workspace import Workspace
from ui.workers.pool import DIED, OVERRAN, UnfinishedError, WorkerJob, WorkerPool

LONG = {"method": "milp", "time_limit": 200.0, "processors": [], "min_memory": 0.0, "no_burstable": False}


@pytest.fixture
def pool(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    pool = WorkerPool(size=1, queue=1)
    yield pool
    for worker in pool.workers:
        worker.stop()


def submit(pool, key, seconds=100, kept=None, **values):
    request = request_of(Workspace(), planner_for("select")).changed(**values)
    work = partial(answer_question, "select", request.data, request.values)
    return pool.submit(key, WorkerJob(work, seconds, lambda reply, _: kept is not None and kept.append(reply)), "me")


def follow(job, until=None):
    wait_until(lambda: job.watch("me") or (until or job.done.is_set)())
    return job.reply


@pytest.mark.slow
def test_leaving_stops_the_solve_and_its_solver_and_keeps_nothing(pool, tmp_path):
    if not shutil.which("cbc"):
        pytest.skip("the cbc program (package coinor-cbc) is not installed")
    job = submit(pool, "long", kept=(kept := []), **LONG)
    follow(job, lambda: pool.workers and any(child.name() == "cbc" for child in pool.workers[0].process.children()))
    solvers = pool.workers[0].process.children()
    job.leave("me")
    assert job.done.wait(20)
    assert job.reply is None
    assert not kept
    assert not any(solver.is_running() and solver.status() != "zombie" for solver in solvers)
    assert follow(submit(pool, "short", horizon=2)).result.status == "optimal"
    assert not [path for path in Path(tmp_path).rglob("*") if path.is_file()]


@pytest.mark.slow
def test_a_full_queue_refuses_and_equal_requests_share_a_job(pool):
    jobs = [submit(pool, key, **LONG) for key in "aba"]
    assert jobs[0] is jobs[2]
    with pytest.raises(UnfinishedError, match="queue is full"):
        submit(pool, "c")
    for job in jobs:
        job.leave("me")
    assert all(job.done.wait(20) for job in jobs)
    assert len(pool.workers) <= 1


@pytest.mark.slow
def test_a_dead_or_overrunning_worker_is_reported_and_replaced(pool):
    job = submit(pool, "long", **LONG)
    follow(job, lambda: pool.workers)
    pool.workers[0].process.kill()
    assert str(follow(job)) == DIED
    assert str(follow(submit(pool, "long", seconds=0.2, **LONG))) == OVERRAN
    assert follow(submit(pool, "short", horizon=2)).result.status == "optimal"


def test_a_memo_drops_the_least_recently_used_by_count_and_by_bytes():
    memo = Memo(4, most_bytes=10)
    for key in "abcde":
        memo.put(key, key, 1)
        memo.peek("a")
    assert [memo.peek(key) for key in "bcdea"] == [None, "c", "d", "e", "a"]
    memo.put("f", "f", 9)
    assert [memo.peek(key) for key in "cdeaf"] == [None, None, None, "a", "f"]


class NotingWorker:
    """Notes whether each job started alone, and holds it until told."""

    def __init__(self, started, release):
        self.job, self.alive, self._started, self._release = None, True, started, release

    def run(self, job, *, alone):
        self._started.append(alone)
        self._release.wait(20)


@pytest.mark.parametrize(("size", "expected"), [(2, [True, False]), (1, [False])])
def test_only_a_job_with_no_other_beside_it_gets_a_second_core(monkeypatch, size, expected):
    started, release, pool = [], threading.Event(), WorkerPool(size, queue=1)
    monkeypatch.setattr("ui.workers.pool.Worker", partial(NotingWorker, started, release))
    for count in range(1, size + 1):
        pool.submit(count, WorkerJob(print, 100, print), "me")
        wait_until(lambda count=count: len(started) == count)
    release.set()
    assert started == expected
