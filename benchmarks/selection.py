"""Selection beside HiGHS, SCIP and CP-SAT, the paper's decomposition, a second core, and growth."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.instances import catalog, demand_curve, table_1_catalog
from benchmarks.one_core_each import measure_rows
from benchmarks.page import table
from benchmarks.rivals.contest import OURS, Contest, Entry, rival_entries
from benchmarks.rivals.models import SelectionModel
from benchmarks.rivals.processes import install_cp_sat
from benchmarks.rivals.tables import effort_cells, mean_and_worst, rival_tables, second_core_table
from engine.selection import Demand, Problem, solve

SECONDS = 2
DECOMPOSITION = "decomposition"
# Months: the decomposition's error and seconds, then the MILP's seconds with 16 and 162 offers.
TABLE_6 = {12: ("0%", 1.1, 8.2, 909.5), 24: ("0.036%", 2.7, 12.4, 1956.4), 36: ("0.048%", 2.8, 26.5, 3956.2)}


@dataclass(frozen=True)
class SelectionRow:
    """A kind of instance. With no number of `offers`, it has the paper's Table 1 catalog."""

    months: int
    offers: int | None
    real_billing: bool = False

    def __str__(self) -> str:
        offers = "Table 1" if self.offers is None else f"{self.offers} offers"
        billing = ", real billing" if self.real_billing else ""
        return f"{self.months} months, {offers}{billing}"

    def problem(self, number: int) -> Problem:
        rng = np.random.default_rng([self.months, self.offers or 0, number])
        offers = table_1_catalog() if self.offers is None else catalog(rng, self.offers, real_billing=self.real_billing)
        return Problem(offers, Demand.monthly(demand_curve(rng, self.months)))


@dataclass(frozen=True)
class GrowthRow:
    """36 months of real billing, with the demand multiplied by `scale`."""

    offers: int
    scale: int
    hourly: bool = False

    def __str__(self) -> str:
        return f"{self.offers:,} offers, {'hourly' if self.hourly else 'monthly'} demand × {self.scale}"

    def problem(self, number: int) -> Problem:
        rng = np.random.default_rng([36, self.offers, number])
        offers = catalog(rng, self.offers, real_billing=True)
        curve = self.scale * demand_curve(rng, 36)
        if not self.hourly:
            return Problem(offers, Demand.monthly(curve))
        readings = curve[:, None] * rng.uniform(0.5, 1.5, (36, 730))
        return Problem(offers, Demand(tuple(readings), whole_machines=False))


TABLE_6_ROWS = [SelectionRow(months, offers) for months in TABLE_6 for offers in (16, 162)]
TABLE_1_ROWS = [SelectionRow(months, None) for months in TABLE_6]
HARD_ROW = SelectionRow(60, 162)
RIVAL_ROWS = [*TABLE_6_ROWS, HARD_ROW, *(SelectionRow(months, 162, real_billing=True) for months in (36, 60))]
GROWTH_ROWS = [GrowthRow(1620, 1), GrowthRow(162, 10), GrowthRow(162, 1, hourly=True), GrowthRow(1620, 10, hourly=True)]


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    install_cp_sat()
    seconds = SECONDS / 10 if options.trial else SECONDS
    contests = measure_rows(_contest, RIVAL_ROWS, options.instances, seconds)
    yield "selection", rival_tables({str(row): contests[row] for row in RIVAL_ROWS})

    contests |= measure_rows(_contest, TABLE_1_ROWS, options.instances, seconds)
    yield "selection-decomposition", table(_decomposition(row, contests[row]) for row in TABLE_6_ROWS + TABLE_1_ROWS)

    yield "selection-cores", second_core_table(contests[HARD_ROW], lambda number: _ours(HARD_ROW, number, seconds))

    grown = measure_rows(_ours_alone, GROWTH_ROWS, options.instances, seconds)
    yield "selection-growth", table(_growth(row, grown[row]) for row in GROWTH_ROWS)


def _ours(row: SelectionRow | GrowthRow, number: int, seconds: float) -> Entry:
    return Entry.of(solve(row.problem(number), time_limit=seconds))


def _ours_alone(row: GrowthRow, number: int, seconds: float) -> Contest:
    return Contest(f"{row}, instance {number}", {OURS: _ours(row, number, seconds)})


def _contest(row: SelectionRow, number: int, seconds: float) -> Contest:
    problem = row.problem(number)
    entries = {OURS: _ours(row, number, seconds)}
    if row in TABLE_6_ROWS + TABLE_1_ROWS:
        entries[DECOMPOSITION] = Entry.of(solve(problem, DECOMPOSITION, time_limit=seconds))
    if row in RIVAL_ROWS:
        entries |= rival_entries(SelectionModel(problem), seconds)
    return Contest(f"{row}, instance {number}", entries)


def _decomposition(row: SelectionRow, contests: list[Contest]) -> dict[str, object]:
    error, seconds, small, large = TABLE_6[row.months]
    published = row in TABLE_6_ROWS
    return {
        "Instances": row,
        "Above the best known": mean_and_worst([contest.plan_above_best(DECOMPOSITION) for contest in contests], 3),
        "Our seconds": effort_cells(contests, DECOMPOSITION)["Our seconds"],
        "Paper: decomposition": f"{error}, {seconds} s" if published else "",
        "Paper: MILP": f"{small if row.offers == 16 else large:,} s" if published else "",
    }


def _growth(row: GrowthRow, contests: list[Contest]) -> dict[str, object]:
    gaps = [contest.proven_gap(OURS) for contest in contests]
    return {"Instances": row, "Proven gap": mean_and_worst(gaps, 3), **effort_cells(contests)}
