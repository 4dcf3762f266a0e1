"""The files of the uncertainty question."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from engine.inputs.providers.catalog import Catalog
from engine.inputs.readers.held import Holdings
from engine.questions.files import FileSlot, file_field
from engine.questions.selection.options import uses_prices
from engine.questions.selection.purchasing import DEMAND, HELD, OFFERS, SPEND, SelectionFiles
from engine.questions.uncertainty.options import UncertaintyOptions, draws_scenarios
from engine.selection.demand import Demand
from engine.uncertainty.scenarios import Scenarios

if TYPE_CHECKING:
    from engine.inputs.readers.spend import Spend


def _uses_demand_file(options: UncertaintyOptions) -> bool:
    return uses_prices(options) and draws_scenarios(options)


def _uses_scenario_file(options: UncertaintyOptions) -> bool:
    return uses_prices(options) and not draws_scenarios(options)


DEMAND_TO_SPREAD = replace(DEMAND, only_if=_uses_demand_file)
SCENARIOS = FileSlot(
    "scenarios",
    "Scenarios",
    "scenario,month,demand; all equally likely.",
    required=False,
    only_if=_uses_scenario_file,
    implies={"spread": "file"},
)


@dataclass(frozen=True)
class UncertaintyFiles:
    offers: Catalog | None = file_field(OFFERS)
    demand: Demand | None = file_field(DEMAND_TO_SPREAD)
    spend: Spend | None = file_field(SPEND)
    scenarios: Scenarios | None = file_field(SCENARIOS)
    held: Holdings | None = file_field(HELD)

    @property
    def without_scenarios(self) -> SelectionFiles:
        return SelectionFiles(self.offers, self.demand, self.spend, self.held)
