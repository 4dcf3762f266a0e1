"""The settings of batch allocation."""

from __future__ import annotations

from dataclasses import dataclass, replace

from engine.batch.methods import METHODS
from engine.questions.settings import SOLVER, setting, shared_setting, solver_settings

METHOD, TIME_LIMIT, SEED = solver_settings(METHODS, 10.0, 5.0)


def _subsumes(options: BatchOptions) -> bool:
    return options.subsume


def _uses_solver(options: BatchOptions) -> bool:
    return options.method == "milp"


@dataclass(frozen=True)
class BatchOptions:
    """Everything that the user can set."""

    growth: float = setting(
        "Larger tasks (%)",
        "number",
        0.0,
        "Every role in every task needs this many percent more machines, rounded up.",
        least=-90,
        most=10_000,
        step=10,
    )
    minimise: str = setting(
        "Minimise",
        "choice",
        "cost",
        "With the number of machines, Auto looks for the cheapest of the smallest pools.",
        choices={"cost": "Cost", "machines": "Number of machines"},
    )
    use_catalog: bool = setting(
        "Take machine types from the price catalog",
        "switch",
        False,
        "The on-demand offers from Resource selection, by the hour. On the command line, give --offers.",
    )
    subsume: bool = setting(
        "Let larger machines stand in",
        "switch",
        False,
        "A task that names a machine type also accepts any that is no smaller. Rules are not widened.",
    )
    subsume_by: tuple[str, ...] = setting(
        "Larger in",
        "choices",
        [],
        "Figures must be no smaller, and text must be equal.",
        unset="Every way",
        only_if=_subsumes,
    )
    method: str = shared_setting(METHOD)
    time_limit: float = shared_setting(TIME_LIMIT)
    seed: int = shared_setting(SEED)
    solver: str = shared_setting(replace(SOLVER, only_if=_uses_solver))
    accepted_types: int = setting(
        "Machine types that suit a role",
        "whole",
        5,
        "For the experiment only. The paper does not say, and it decides the saving.",
        group="Experiment",
        least=1,
        most=50,
    )
