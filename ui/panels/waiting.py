"""Waits for a worker, with progress and Cancel."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar, cast

import streamlit as st

from engine.core.budget import Listener, Progress
from engine.core.result import relative_gap
from engine.core.text import number
from engine.questions.answer import gap_text
from ui.elements.markup import markdown
from ui.state.memo import Memo
from ui.state.workspace import Workspace, workspace
from ui.workers.pool import POOL, UnfinishedError, WorkerJob

ReplyT = TypeVar("ReplyT")


@dataclass(frozen=True)
class Errand(Generic[ReplyT]):
    """A task for a worker. `label` leads its progress, and `noun` names it in a message."""

    task: Callable[[Listener], ReplyT]
    most_seconds: float
    label: str
    noun: str


def remembered(memo: Memo[ReplyT], key: Hashable, errand: Callable[[], Errand[ReplyT]]) -> ReplyT:
    """What `memo` holds for `key`, once a worker has put it there.

    Raises:
        UnfinishedError: The errand was cancelled or lost.
    """
    space, place = workspace(), st.empty()
    if (known := memo.peek(key)) is not None:
        return known
    if space.halted and space.halted[0] == key:
        raise UnfinishedError(space.halted[1])
    space.halted, wanted = None, errand()
    with place.container(horizontal=True, vertical_alignment="center"):
        bar = st.empty()
        cancel = partial(_halt, space, key, f"The {wanted.noun} was cancelled.")
        st.button("Cancel", key=f"cancel:{hash(key)}", on_click=cancel)
    reply: object = None
    try:
        while reply is None:  # None: the job lapsed while this page was held up
            job = _follow(space, (id(memo), key), WorkerJob(wanted.task, wanted.most_seconds, partial(memo.put, key)))
            while not job.done.wait(0.3):
                job.watch(id(space))
                bar.progress(job.progress.share, markdown(_progress_text(wanted.label, job.progress)))
            reply, space.job = job.reply, None
        if isinstance(reply, UnfinishedError):
            raise UnfinishedError(*reply.args)
    except UnfinishedError as error:
        _halt(space, key, str(error))
        place.empty()
        raise
    place.empty()
    return cast(ReplyT, reply)


@contextmanager
def offering_retry() -> Iterator[None]:
    """Ends the block with a message and a button if an errand in it was cancelled or lost."""
    try:
        yield
    except UnfinishedError as error:
        st.warning(f"{error} Your inputs are kept.", icon=":material/pause_circle:")
        st.button("Try again", type="primary", on_click=partial(setattr, workspace(), "halted", None))


def _follow(space: Workspace, key: Hashable, wanted: WorkerJob) -> WorkerJob:
    """Submit a job, and leave the visitor's earlier one: each has one at a time."""
    if space.job and space.job[0] != key:
        space.job[1].leave(id(space))
    job = POOL.submit(key, wanted, id(space))
    space.job = key, job
    return job


def _halt(space: Workspace, key: Hashable, reason: str) -> None:
    if space.job:
        space.job[1].leave(id(space))
    space.halted, space.job = (key, reason), None


def _progress_text(label: str, progress: Progress) -> str:
    text = f"{label}: {progress.message[0].lower()}{progress.message[1:]}"
    if progress.objective is not None:
        text += f". Best so far {number(progress.objective)}"
        if progress.lower_bound is not None:
            text += f", within {gap_text(relative_gap(progress.objective, progress.lower_bound))}"
    return text
