"""What the batch report and charts draw on, besides the plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.batch.plan import Plan
from engine.core.result import Result
from engine.questions.answer import Answer

if TYPE_CHECKING:  # the methods are loaded only for a solve
    from engine.batch.greedy import Step


@dataclass(frozen=True, eq=False)
class BatchAnalysis:
    """A result's details, typed.

    Attributes:
        baselines: The plans of "maxf" and "naive".
        greedy_steps: The greedy's picks in order. Empty for other methods.
    """

    baselines: Mapping[str, Plan]
    greedy_steps: Sequence[Step]

    @classmethod
    def of(cls, result: Result[Plan]) -> BatchAnalysis:
        return cls(result.details["baselines"], result.details.get("steps", ()))


BatchAnswer = Answer[Plan, BatchAnalysis]
