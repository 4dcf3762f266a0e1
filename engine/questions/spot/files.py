"""The files of spot planning."""

from __future__ import annotations

from dataclasses import dataclass

from engine.inputs.readers.spot_demand import SpotDemand
from engine.questions.files import FileSlot, file_field
from engine.questions.spot.options import uses_history
from engine.spot.history import History


@dataclass(frozen=True)
class SpotFiles:
    history: History | None = file_field(
        FileSlot(
            "prices",
            "Spot prices",
            "timestamp,price, or the output of AWS's describe-spot-price-history.",
            required=False,
            only_if=uses_history,
        )
    )
    demand: SpotDemand = file_field(
        FileSlot("spot-demand", "Data to deliver", "hour,demand_gb, with an optional price column of known rents.")
    )
