"""A job with a deadline, as the command line and the dashboard offer it."""

from __future__ import annotations

from engine.core.budget import Listener
from engine.deadline.methods import load
from engine.questions.answer import Answer
from engine.questions.deadline.options import SETTINGS, DeadlineOptions, uses_availability_history, uses_price_history
from engine.questions.deadline.report import report
from engine.questions.deadline.situation import prepare
from engine.questions.deadline.studies import STUDIES
from engine.questions.files import FileSlot
from engine.questions.planner import Data, UntypedPlanner
from engine.questions.settings import Values, typed


def _answer(data: Data, values: Values, progress: Listener | None) -> Answer:
    situation = prepare(data, typed(DeadlineOptions, values))
    return report(situation, situation.solve(progress))


PLANNER = UntypedPlanner(
    "deadline",
    "Spot planning for a deadline",
    "How much of a job with a deadline can run on spot?",
    (
        FileSlot(
            "availability",
            "availability",
            "Spot availability",
            "timestamp,available in even steps: 1 or 0, yes or no, or a count of machines. Or a spot-traces JSON file.",
            required=False,
            applies=uses_availability_history,
            implies={"availability_from": "history"},
        ),
        FileSlot(
            "history",
            "prices",
            "Spot prices",
            "timestamp,price, or the output of AWS's describe-spot-price-history, in place of a typed spot price.",
            required=False,
            applies=uses_price_history,
            implies={"price_from": "history"},
        ),
        FileSlot(
            "replay",
            "availability",
            "Availability to replay",
            "Availability that follows on from the history, in the same step. The policy is run once on it.",
            required=False,
            applies=lambda _: False,  # a page holds one file of a kind, and has the backtest instead
        ),
    ),
    tuple(SETTINGS.values()),
    _answer,
    lambda values: load(values["method"]),
    studies=STUDIES,
)
