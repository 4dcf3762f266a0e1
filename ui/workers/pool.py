"""The bounded pool of processes that all visitors' readings and solves share."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

import engine
from engine.core.budget import Listener, Progress
from engine.core.cores import with_second_core
from engine.core.parallel import stop_tree
from engine.worker import receive, send
from ui.workers.hosting import QUEUE, WORKERS

LEASE_SECONDS = 3.0  # long enough for a page to run again and ask for the same job
GRACE_SECONDS = 2.0
MOST_IDLE_BYTES = 700e6
DIED = "The worker's process stopped unexpectedly, perhaps for lack of memory."
OVERRAN = "The work ran far past its time limit, and was stopped."
FULL = "The server is busy and its queue is full."


class UnfinishedError(Exception):
    """A job gave no reply, for a reason that trying again may cure."""


@dataclass(eq=False)
class WorkerJob:
    """A task for a worker, which runs for as long as some visitor watches it.

    `keep` is given the unpickled reply and its size in bytes.
    """

    work: Callable[[Listener], object] | None
    most_seconds: float
    keep: Callable[[Any, int], None]
    progress: Progress = field(default_factory=lambda: Progress("Waiting for a free worker", 0))
    reply: object = None
    done: threading.Event = field(default_factory=threading.Event)
    watchers: dict[Hashable, float] = field(default_factory=dict)

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - max(self.watchers.copy().values(), default=-LEASE_SECONDS) >= LEASE_SECONDS

    def watch(self, visitor: Hashable) -> None:
        self.watchers[visitor] = time.monotonic()

    def leave(self, visitor: Hashable) -> None:
        self.watchers.pop(visitor, None)


class Worker:
    def __init__(self, *flags: str) -> None:
        # CBC is handed its model in a file. A folder of the worker's own lets us remove what a stopped one leaves.
        self._scratch = tempfile.TemporaryDirectory(prefix="cloudplan-", ignore_cleanup_errors=True)
        paths = os.pathsep.join(filter(None, [str(Path(engine.__file__).parent.parent), os.getenv("PYTHONPATH")]))
        extra = {"PYTHONPATH": paths, "TMPDIR": self._scratch.name, "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", "-m", "engine.worker", *flags]
        self.process = psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | extra)
        self.job: WorkerJob | None = None
        self._replies: SimpleQueue[bytes | None] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def run(self, job: WorkerJob, *, alone: bool) -> None:
        """Have the process do a job, and wait for its reply. A job that starts `alone` may use a second core.

        An abandoned job is asked to stop, which keeps the process warm. If it will not stop, the process is ended.
        """
        deadline, stopping = time.monotonic() + job.most_seconds, False
        job.progress = Progress("Starting", 0)
        send(self.process.stdin, partial(with_second_core, job.work) if alone and job.work else job.work)
        while time.monotonic() < deadline:
            if job.abandoned and not stopping:
                deadline, stopping = time.monotonic() + GRACE_SECONDS, True
                send(self.process.stdin, None)
            with suppress(Empty):
                if (packed := self._replies.get(timeout=0.05)) is None:
                    raise BrokenPipeError
                if isinstance(message := pickle.loads(packed), Progress):
                    job.progress = message
                    continue
                if not stopping:  # a stopped search's plan is not the answer that was asked for
                    job.keep(message, len(packed))
                    job.reply = message
                if self.process.memory_info().rss > MOST_IDLE_BYTES:
                    self.stop()
                return
        job.reply = None if stopping else UnfinishedError(OVERRAN)
        self.stop()

    def stop(self) -> None:
        stop_tree(self.process)
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()
        self._scratch.cleanup()

    def _listen(self) -> None:
        with self.process.stdout as stream:
            while packed := receive(stream):
                self._replies.put(packed)
        self._replies.put(None)


class WorkerPool:
    def __init__(self, size: int, queue: int) -> None:
        self.size, self.queue = size, queue
        self.workers: list[Worker] = []
        self._jobs: dict[Hashable, WorkerJob] = {}
        self._waiting: list[WorkerJob] = []
        self._changed = threading.Condition()

    def warm_up(self) -> None:
        with self._changed:
            if not self.workers:
                self.workers.append(Worker("--warm-up"))

    def submit(self, key: Hashable, job: WorkerJob, visitor: Hashable) -> WorkerJob:
        """The job under way for this key, or else the given one."""
        with self._changed:
            if (known := self._jobs.get(key)) and not known.abandoned and not known.done.is_set():
                known.watch(visitor)
                return known
            if sum(not other.abandoned for other in self._jobs.values()) >= self.size + self.queue:
                raise UnfinishedError(FULL)
            job.watch(visitor)
            self._jobs[key] = job
            self._waiting.append(job)
        threading.Thread(target=self._see_through, args=(key, job), daemon=True).start()
        return job

    def _see_through(self, key: Hashable, job: WorkerJob) -> None:
        worker = None
        try:
            if worker := self._worker_for(job):
                worker.run(job, alone=self._is_alone(job))
        except (OSError, psutil.Error):
            job.reply = job.reply or UnfinishedError(DIED)
            if worker:
                worker.stop()
        finally:
            with self._changed:
                if worker:
                    worker.job = None
                if job in self._waiting:
                    self._waiting.remove(job)
                if self._jobs.get(key) is job:
                    del self._jobs[key]
                job.work = None
                job.done.set()
                self._changed.notify_all()

    def _is_alone(self, job: WorkerJob) -> bool:
        """Whether no other job runs or waits. A host that allows one worker has no core to spare."""
        with self._changed:
            return self.size > 1 and all(other is job or other.abandoned for other in self._jobs.values())

    def _worker_for(self, job: WorkerJob) -> Worker | None:
        with self._changed:
            while not job.abandoned:
                place = self._waiting.index(job)
                if place == 0 and (worker := self._free_worker()):
                    worker.job = self._waiting.pop(0)
                    self._changed.notify_all()
                    return worker
                job.progress = Progress(f"Waiting for a free worker, number {place + 1} in the queue", 0)
                self._changed.wait(0.1)
        return None

    def _free_worker(self) -> Worker | None:
        for dead in [worker for worker in self.workers if not worker.job and not worker.alive]:
            dead.stop()
            self.workers.remove(dead)
        if idle := next((worker for worker in self.workers if not worker.job), None):
            return idle
        # One that is about to stop will be free sooner than a new one is ready.
        if len(self.workers) >= self.size or any(worker.job and worker.job.abandoned for worker in self.workers):
            return None
        self.workers.append(Worker())
        return self.workers[-1]


POOL = WorkerPool(WORKERS, QUEUE)
