"""The files of the deadline question."""

from __future__ import annotations

from dataclasses import dataclass

from engine.inputs.readers.availability import AvailabilityLog
from engine.questions.deadline.options import DeadlineOptions, uses_availability_history, uses_price_history
from engine.questions.files import FileSlot, file_field
from engine.spot.history import History


def _never_on_a_page(_: DeadlineOptions) -> bool:
    """A page holds only one availability file, so it offers the backtest in place of a replay."""
    return False


@dataclass(frozen=True)
class DeadlineFiles:
    availability: AvailabilityLog | None = file_field(
        FileSlot(
            "availability",
            "Spot availability",
            "timestamp,available in even steps: 1 or 0, yes or no, or a count of machines. Or a spot-traces JSON file.",
            required=False,
            only_if=uses_availability_history,
            implies={"availability_from": "history"},
        )
    )
    history: History | None = file_field(
        FileSlot(
            "prices",
            "Spot prices",
            "timestamp,price, or the output of AWS's describe-spot-price-history, in place of a typed spot price.",
            required=False,
            only_if=uses_price_history,
            implies={"price_from": "history"},
        )
    )
    replay: AvailabilityLog | None = file_field(
        FileSlot(
            "availability",
            "Availability to replay",
            "Availability that follows on from the history, in the same step. The policy is run once on it.",
            required=False,
            only_if=_never_on_a_page,
        )
    )
