"""A process that works for the dashboard. Pickled jobs come on standard input, and replies leave on its output.

A job is a task of `engine.tasks` with all but its listener filled in, and None in its place stops the present job.
Replies are any number of `Progress`, then the result or the error.
"""

from __future__ import annotations

import os
import pickle
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, BinaryIO

import psutil

from engine.core import budget
from engine.core.errors import InputError, NoPlanError
from engine.core.parallel import stop_tree


def send(stream: Any, message: object) -> None:
    packed = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    stream.write(len(packed).to_bytes(8, "big"))
    stream.write(packed)
    stream.flush()


def receive(stream: Any) -> bytes | None:
    """A pickled message, or None once the other end is gone."""
    size = int.from_bytes(stream.read(8), "big")
    packed: bytes = stream.read(size)
    return packed if size and len(packed) == size else None


def main() -> None:
    # Solvers print, so replies get an output of their own.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    if "--warm-up" in sys.argv:
        _warm_up(jobs)
    send(replies, _reply(jobs.get(), replies))
    # Once its libraries are loaded, a worker gives way to the pages.
    with suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))
    while True:
        send(replies, _reply(jobs.get(), replies))


def _warm_up(jobs: SimpleQueue[bytes]) -> None:
    """Load what the first pages need, unless a job is already waiting."""
    from engine.questions.planner import planner_for

    for command in ("select", "portfolio"):
        if jobs.empty():
            planner = planner_for(command)
            planner.load(planner.options({}))


def _listen(jobs: SimpleQueue[bytes]) -> None:
    while packed := receive(sys.stdin.buffer):
        if packed == pickle.dumps(None, pickle.HIGHEST_PROTOCOL):
            budget.STOP.set()
            stop_tree(psutil.Process(), itself=False)
        else:
            budget.STOP.clear()
            jobs.put(packed)
    stop_tree(psutil.Process())


def _reply(packed: bytes, replies: BinaryIO) -> object:
    task = pickle.loads(packed)
    try:
        return task(lambda progress: send(replies, progress))
    except (InputError, NoPlanError) as error:
        return error


if __name__ == "__main__":
    main()
