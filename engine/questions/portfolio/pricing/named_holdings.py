"""The user's own rows of commitments held, which name a commitment of the tariff."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from engine.core.errors import InputError
from engine.core.text import clip, plural
from engine.inputs.readers.commitments import NamedHolding
from engine.portfolio import Commitment, Holding
from engine.questions.portfolio.pricing.remarks import PricingRemarks, some_of


def with_named(
    found: Sequence[Holding],
    named: Sequence[NamedHolding],
    commitments: Mapping[str, Commitment],
    remarks: PricingRemarks,
) -> list[Holding]:
    """The holdings found, with the user's own rows. A row replaces a holding of the same name and sum."""
    others, holdings = list(found), []
    for row in named:
        if row.commitment not in commitments:
            fault = f"'{clip(row.commitment)}' is held, but has no rates."
            choices = f", such as {some_of(commitments)}," if commitments else ""
            remedy = f"Use a commitment's exact name{choices} or add its rates."
            raise InputError(fault, remedy, file=row.file, row=row.row, column="commitment")
        holdings.append(Holding(row.commitment, row.hourly_commitment, row.months_left, row.starts_in))
        twin = next((other for other in others if _repeats(row, other)), None)
        if twin:
            others.remove(twin)
    if repeated := len(found) - len(others):
        remarks.notes.append(
            f"{plural(repeated, 'row of commitments held repeats', 'rows of commitments held repeat')} "
            "what another file shows, and counted once."
        )
    if others and named:
        remarks.warnings.append(
            f"Besides the rows of commitments held, other files show {some_of(held.commitment for held in others)}. "
            "All are counted. To count one once, give its row that name and the same sum."
        )
    return [*holdings, *others]


def _repeats(row: NamedHolding, holding: Holding) -> bool:
    same_sum = math.isclose(row.hourly_commitment, holding.hourly_commitment, rel_tol=0.01)
    overlaps = row.starts_in < holding.months_left and holding.starts_in < row.months_left
    return row.commitment == holding.commitment and same_sum and overlaps
