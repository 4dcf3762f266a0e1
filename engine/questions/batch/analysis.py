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
        period: What the costs are for, such as "an hour". Empty if the file does not say.
    """

    baselines: Mapping[str, Plan]
    greedy_steps: Sequence[Step]
    period: str

    @classmethod
    def of(cls, result: Result[Plan], period: str = "") -> BatchAnalysis:
        return cls(result.details["baselines"], result.details.get("steps", ()), period)


BatchAnswer = Answer[Plan, BatchAnalysis]
