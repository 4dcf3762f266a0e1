"""What every method returns: a checked plan, and how near the best it is proven to be."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from engine.core.budget import Budget
from engine.core.errors import InputError, NoPlanError

OPTIMAL_GAP = 1e-4


class Checked(Protocol):
    """A plan that can work out its own objective and check its own feasibility."""

    @property
    def objective(self) -> float: ...

    def check(self) -> None: ...


PlanT = TypeVar("PlanT", bound=Checked)
MethodT = TypeVar("MethodT")


class InvalidPlanError(RuntimeError):
    """A method produced a plan that breaks the problem's rules. It is never shown."""


def require(holds: object, fault: str) -> None:
    """Raise `InvalidPlanError` with this fault unless the condition holds."""
    if not holds:
        raise InvalidPlanError(fault)


def relative_gap(objective: float, lower_bound: float) -> float:
    return max(0.0, objective - lower_bound) / objective if objective > 0 else 0.0


def is_proven(objective: float, lower_bound: float) -> bool:
    return relative_gap(objective, lower_bound) <= OPTIMAL_GAP


@dataclass(frozen=True)
class UncheckedResult(Generic[PlanT]):
    """A method's answer before it is checked. `details` holds what only that method can tell."""

    plan: PlanT
    lower_bound: float | None = None
    solver: str = ""
    timed_out: bool = False
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Result(Generic[PlanT]):
    """A plan that passed its own check, and how near the best it is proven to be.

    Attributes:
        method: The name of the method that found it.
        plan: The plan, of the problem's own `Plan` class.
        objective: What the plan costs, worked out from the plan itself: money, nodes or machines.
        lower_bound: No plan has a lower objective than this. None if the method proves nothing.
        seconds: How long the method took, without loading its libraries.
        solver: The solver that it used, if any.
        timed_out: Whether the time limit cut the search short.
        notes: Remarks for the user on how it was solved.
        details: What only this method can tell, by name.
    """

    method: str
    plan: PlanT
    objective: float
    lower_bound: float | None
    seconds: float
    solver: str = ""
    timed_out: bool = False
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """The largest share of the objective that a better plan could save. None without a bound."""
        return None if self.lower_bound is None else relative_gap(self.objective, self.lower_bound)

    @property
    def status(self) -> str:
        """Either "optimal", if the gap is proven to be 0.01% or less, or "feasible"."""
        return "optimal" if self.gap is not None and self.gap <= OPTIMAL_GAP else "feasible"


def conclude(method: str, unchecked: UncheckedResult[PlanT], budget: Budget) -> Result[PlanT]:
    """Check a method's answer. The objective comes from the plan, never from the solver."""
    try:
        unchecked.plan.check()
    except InvalidPlanError as error:
        raise NoPlanError(
            f"The {method} method's plan failed its own check ({error}), so it is not shown. This is a fault in "
            "Cloudplan, not in your input. Try another method or seed."
        ) from error
    objective, bound, notes = unchecked.plan.objective, unchecked.lower_bound, unchecked.notes
    if bound is not None and bound > objective + 1e-5 * max(1.0, abs(objective)):
        bound = None
        notes = (*notes, "The solver's bound exceeded the plan's own cost, so no bound is claimed.")
    if bound is not None:
        bound = max(0.0, min(float(bound), objective))
    return Result(
        method,
        unchecked.plan,
        objective,
        bound,
        budget.elapsed,
        unchecked.solver,
        unchecked.timed_out,
        notes,
        unchecked.details,
    )


def pick_method(methods: Mapping[str, MethodT], name: str) -> MethodT:
    if name not in methods:
        raise InputError(f"There is no method '{name}'.", f"Choose one of {', '.join(methods)}.")
    return methods[name]
