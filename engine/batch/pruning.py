"""Removes resources that some best pool does without."""

from __future__ import annotations

import numpy as np

from engine.batch.problem import Problem
from engine.core.arrays import Flags


def useful_resources(problem: Problem) -> Flags:
    """By resource, whether to keep it in the search.

    One is dropped if another that costs no more, and never runs short, is accepted wherever it is.
    """
    # For each resource, the slots that accept it, as bits.
    columns = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(problem.accepted.T, axis=1)]
    useful = np.zeros(len(columns), bool)
    plentiful: dict[int, list[int]] = {}  # by slot, the columns of its kept resources that never run short
    for b in np.lexsort((-problem.accepted.sum(axis=0), problem.costs)).tolist():
        slots = np.flatnonzero(problem.accepted[:, b]).tolist()
        if not slots or not problem.most[b]:
            continue
        if any(columns[b] & other == columns[b] for other in plentiful.get(slots[0], ())):
            continue
        useful[b] = True
        if problem.most[b] >= problem.largest_task:
            for slot in slots:
                plentiful.setdefault(slot, []).append(columns[b])
    return useful
