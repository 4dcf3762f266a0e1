"""Every solver's checked plan and bound on one instance."""

from __future__ import annotations

from dataclasses import dataclass

from benchmarks.rivals.models import BatchModel, SelectionModel
from benchmarks.rivals.processes import ask_rival
from benchmarks.rivals.solvers import RIVALS
from engine.core.result import PlanT, Result, relative_gap

OURS = "Cloudplan"
SOLVERS = (OURS, *RIVALS)
BOUND_TOLERANCE = 1e-6


class FalseBoundError(RuntimeError):
    """A solver's lower bound is above the cost of a checked plan."""


@dataclass(frozen=True)
class Entry:
    """One solver's outcome. `cost` is that of its checked plan, and None if it found none."""

    cost: float | None
    bound: float
    seconds: float

    @classmethod
    def of(cls, result: Result[PlanT]) -> Entry:
        # A result drops a bound that is above its own plan.
        if result.lower_bound is None and result.method == "auto":
            raise FalseBoundError(f"The auto method gave no bound. {' '.join(result.notes)}")
        return cls(result.objective, result.lower_bound or 0.0, result.seconds)

    @property
    def gap(self) -> float | None:
        return None if self.cost is None else relative_gap(self.cost, self.bound)


@dataclass(frozen=True)
class Contest:
    """The entries for one instance, by solver. No bound among them may be above any plan."""

    instance: str
    entries: dict[str, Entry]

    def __post_init__(self) -> None:
        for solver, entry in self.entries.items():
            if entry.bound > self.best * (1 + BOUND_TOLERANCE):
                raise FalseBoundError(
                    f"{self.instance}: the bound of {solver}, {entry.bound}, is above a plan that costs {self.best}."
                )

    @property
    def best(self) -> float:
        return min(entry.cost for entry in self.entries.values() if entry.cost is not None)

    def plan_above_best(self, solver: str) -> float | None:
        cost = self.entries[solver].cost
        return None if cost is None else cost / self.best - 1

    def bound_below_best(self, solver: str) -> float:
        return relative_gap(self.best, self.entries[solver].bound)

    def proven_gap(self, solver: str) -> float | None:
        return self.entries[solver].gap


def rival_entry(rival: str, model: SelectionModel | BatchModel, seconds: float) -> Entry:
    """Run a rival, then check and cost its plan as we do our own."""
    answer = ask_rival(rival, model.program, seconds)
    bound = max(answer.bound, 0.0)
    if answer.values is None:
        return Entry(None, bound, answer.seconds)
    plan = model.plan(answer.values)
    plan.check()
    return Entry(plan.objective, bound, answer.seconds)


def rival_entries(model: SelectionModel | BatchModel, seconds: float) -> dict[str, Entry]:
    return {rival: rival_entry(rival, model, seconds) for rival in RIVALS}
