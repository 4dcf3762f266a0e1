"""Nodes grouped by what they hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from engine.core.arrays import Array, Ints


@dataclass(frozen=True, eq=False)
class Placement:
    """Tasks on nodes, with identical nodes kept as one configuration.

    Attributes:
        counts: Tasks by configuration and job (the paper's X_ji).
        copies: The nodes of each configuration (its Y_i).
    """

    counts: sparse.csr_array
    copies: Ints

    @classmethod
    def of(cls, counts: Array | sparse.csr_array, copies: Array | None = None) -> Placement:
        """A placement from counts by row and job, by default one node a row. Equal rows merge, and empty ones go."""
        rows = sparse.csr_array(counts, dtype=np.int64)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        pairs = np.column_stack([rows.indices, rows.data])
        first: dict[bytes, int] = {}
        kinds = [first.setdefault(pairs[a:b].tobytes(), row) for row, (a, b) in enumerate(pairwise(rows.indptr))]
        nodes = np.bincount(kinds, copies, rows.shape[0]).astype(np.int64) if kinds else np.zeros(0, np.int64)
        kept = np.flatnonzero((nodes > 0) & (np.diff(rows.indptr) > 0))
        return cls(rows[kept], nodes[kept])

    @classmethod
    def joined(cls, parts: Sequence[Placement]) -> Placement:
        return cls.of(
            sparse.vstack([part.counts for part in parts], "csr"), np.concatenate([part.copies for part in parts])
        )

    @property
    def nodes(self) -> int:
        return int(self.copies.sum())

    @property
    def placed(self) -> Ints:
        """By job, the tasks on all nodes."""
        return self.copies @ self.counts

    def widened(self, jobs: Ints, width: int) -> Placement:
        """This placement of some `jobs` as one of all `width` jobs."""
        counts = self.counts
        wide = sparse.csr_array((counts.data, jobs[counts.indices], counts.indptr), (len(self.copies), width))
        return Placement(wide, self.copies)

    def trimmed(self, tasks: Ints) -> Placement:
        """This placement without any tasks beyond those wanted.

        Removing a task never raises a node's peak, as no amplitude exceeds its mean.
        """
        left, parts, copies = tasks.copy(), [], []
        for wanted, nodes in zip(self.counts.toarray(), self.copies.tolist(), strict=True):
            while nodes and (row := np.minimum(wanted, left)).any():
                repeat = min(nodes, int((left[row > 0] // row[row > 0]).min()))
                parts.append(row)
                copies.append(repeat)
                left, nodes = left - repeat * row, nodes - repeat
        return Placement.of(np.array(parts).reshape(-1, len(tasks)), np.array(copies))
