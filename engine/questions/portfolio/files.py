"""The files of the portfolio question."""

from __future__ import annotations

from dataclasses import dataclass

from engine.core.errors import InputError
from engine.inputs.providers.bill import Bill
from engine.inputs.readers.commitments import Inventory
from engine.inputs.readers.rates import RateBook
from engine.questions.files import FileSlot, file_field


@dataclass(frozen=True)
class PortfolioFiles:
    """What each file's reader returned, or None for a file that was not given."""

    usage: Bill | None = file_field(
        FileSlot(
            "usage", "Bill", "A billing export from AWS, Azure or Google, or a table of timestamp, pool and usage."
        )
    )
    rates: RateBook | None = file_field(
        FileSlot(
            "rates",
            "Rates",
            "The provider's rate files, or a table of rates. Without them, rates come from the bill or are assumed.",
            required=False,
            starts_empty=True,
        )
    )
    held: Inventory | None = file_field(
        FileSlot(
            "commitments",
            "Commitments held",
            "The provider's inventory, or a table of commitment, hourly_commitment and months_left.",
            required=False,
            starts_empty=True,
        )
    )

    @property
    def bill(self) -> Bill:
        """The usage file, which every plan needs."""
        if self.usage is None:
            raise InputError("There is no bill to plan for.", "Give one with --usage.")
        return self.usage
