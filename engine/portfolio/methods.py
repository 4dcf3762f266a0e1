"""The entry point to every portfolio method."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from engine.core.budget import Budget, Listener
from engine.core.result import Result, UncheckedResult, conclude, pick_method
from engine.portfolio.plan import Plan
from engine.portfolio.problem import Problem

Method = Callable[[Problem, Budget], UncheckedResult[Plan]]


def solve(
    problem: Problem, method: str = "auto", *, time_limit: float = 10, seed: int = 0, progress: Listener | None = None
) -> Result[Plan]:
    """Choose the commitments to buy, and their months.

    Args:
        problem: The tariff, usage and terms.
        method: "auto", "look-back" for the providers' rule, or "none" to buy nothing and bill what is held.
        time_limit: In seconds.
        seed: Has no effect, since no method draws at random. `forecast` takes the seed of its scenarios.
        progress: Called with the best cost and bound so far.

    Returns:
        The checked plan. Only "auto" gives a lower bound.

    Raises:
        InputError: The method or the time limit is not valid.
    """
    run = load(method)
    budget = Budget(time_limit, progress)
    return conclude(method, run(problem, budget), budget)


def load(method: str) -> Method:
    """Import and compile what the method needs, so that its time limit is spent on the search."""
    return pick_method({"auto": _auto, "look-back": _look_back, "none": lambda: _buy_nothing}, method)()


def _auto() -> Method:
    from engine.portfolio.advice import advise
    from engine.portfolio.auto import search

    def auto(problem: Problem, budget: Budget) -> UncheckedResult[Plan]:
        return search(problem, budget) if problem.usage.caution is None else advise(problem, budget)

    warm_up()
    return auto


def _look_back() -> Method:
    from engine.portfolio.look_back import look_back

    warm_up()
    return look_back


def _buy_nothing(problem: Problem, _: Budget) -> UncheckedResult[Plan]:
    return UncheckedResult(Plan.of(problem))


@cache
def warm_up() -> None:
    """Compile the kernel, or load it from Numba's cache."""
    from engine.portfolio.settlement import Biller
    from engine.portfolio.smooth import SmoothBiller
    from engine.portfolio.tariff import Tariff

    SmoothBiller(Biller(Tariff({"pool": 1}), ["pool"])).bill(np.ones((1, 1, 1)), np.zeros(0), 0.1)
