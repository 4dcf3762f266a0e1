"""Reads a history of on-demand spend, as money an hour."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from engine.core.budget import Listener
from engine.inputs.readers.demand import read_demand
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.source import Source
from engine.selection.demand import Demand


@dataclass(frozen=True, eq=False)
class Spend:
    """A history of on-demand spend. The readings of `hourly` are money an hour, in `currency` if that is known."""

    hourly: Demand
    currency: str

    @property
    def first_month(self) -> str | None:
        return self.hourly.first_month


def read_spend(sources: Sequence[Source], dialogue: Dialogue, progress: Listener | None) -> tuple[Spend, pd.DataFrame]:
    hourly, rows = read_demand(sources, dialogue, progress, spend=True)
    currency = dialogue.facts.get("Currency", "")
    header = f"spend_per_hour ({currency})" if currency else "spend_per_hour"
    return Spend(hourly, currency), rows.rename(columns={"demand": header})
