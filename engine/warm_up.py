"""Compiles the search kernels into Numba's cache, so that no first solve waits: `python -m engine.warm_up`."""

from __future__ import annotations


def warm_up() -> None:
    from engine.batch import auto as batch
    from engine.deadline import methods as deadline
    from engine.packing import methods
    from engine.portfolio import methods as portfolio
    from engine.selection import auto as selection

    selection.warm_up()
    batch.warm_up()
    methods.warm_up()
    portfolio.warm_up()
    deadline.warm_up()


if __name__ == "__main__":
    warm_up()
