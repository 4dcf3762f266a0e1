"""What the words, tables and charts of a plan under uncertainty draw on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.core.result import Result
from engine.questions.answer import Answer
from engine.selection.accounts import Accounts
from engine.uncertainty.plan import Plan
from engine.uncertainty.saa import Sampling

if TYPE_CHECKING:
    from engine.uncertainty.l_shaped import CutRound

OURS, AVERAGE, ON_DEMAND = "This plan", "Plan for the average", "All on-demand"


@dataclass(frozen=True)
class UncertaintyAnalysis:
    """The plan beside its rivals, all costed on the same scenarios.

    Attributes:
        plans: Under OURS, AVERAGE and ON_DEMAND. The last is absent if on-demand alone cannot meet the demand.
        accounts: Our plan's expected cash and use, month by month.
        sampling: The samples and their bounds. None if the scenarios came from a file.
    """

    plans: dict[str, Plan]
    accounts: Accounts
    sampling: Sampling | None


UncertaintyAnswer = Answer[Plan, UncertaintyAnalysis]


def cut_rounds_of(result: Result[Plan]) -> Sequence[CutRound] | None:
    """The bounds after each round of the L-shaped method. None for other methods."""
    return result.details.get("iterations")
