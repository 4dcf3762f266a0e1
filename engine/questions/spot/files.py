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
            "Past prices of one machine type: timestamp,price, or the output of AWS's describe-spot-price-history.",
            required=False,
            only_if=uses_history,
        )
    )
    demand: SpotDemand = file_field(
        FileSlot(
            "spot-demand",
            "Data to deliver",
            "The GB of results due in each hour: hour,demand_gb. Add a price column if you know each hour's price.",
        )
    )
