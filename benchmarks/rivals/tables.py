"""Contests as tables, with the mean and the worst in each cell."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from statistics import mean

from benchmarks.page import table
from benchmarks.rivals.contest import OURS, SOLVERS, Contest, Entry
from engine.core.cores import second_core
from engine.core.result import OPTIMAL_GAP

TWO_CORES = "Cloudplan on two cores"


def mean_and_worst(shares: Sequence[float | None], digits: int = 2) -> str:
    """A cell such as "0.10% (0.31%)". None stands for a run that found no plan."""
    known = [share for share in shares if share is not None]
    if not known:
        return "no plan"
    cell = f"{_percent(mean(known), digits)} ({_percent(max(known), digits)})"
    if len(known) < len(shares):
        cell += f", no plan in {len(shares) - len(known)}"
    return cell


def _percent(share: float, digits: int) -> str:
    # A rival's first plan may buy every machine there is.
    return "over 999%" if share > 9.99 else f"{share:.{digits}%}"


def effort_cells(contests: Sequence[Contest], solver: str = OURS) -> dict[str, object]:
    entries = [contest.entries[solver] for contest in contests]
    seconds = [entry.seconds for entry in entries]
    proven = [entry for entry in entries if entry.gap is not None and entry.gap <= OPTIMAL_GAP]
    return {
        "Our seconds": f"{mean(seconds):.2f} ({max(seconds):.2f})",
        "Ours proven optimal": f"{len(proven)} of {len(entries)}",
    }


def rival_tables(rows: Mapping[str, Sequence[Contest]]) -> str:
    """The plans, the bounds and the proven gaps, for contests by their row's label."""
    plans, bounds, gaps = [], [], []
    for label, contests in rows.items():
        plans.append(_solver_cells(label, contests, Contest.plan_above_best))
        bounds.append(_solver_cells(label, contests, Contest.bound_below_best))
        gaps.append(_solver_cells(label, contests, Contest.proven_gap) | effort_cells(contests))
    everything = [contest for contests in rows.values() for contest in contests]
    longest = [f"{solver} {_longest_run(everything, solver):.1f} s" for solver in SOLVERS]
    return (
        f"**Plan** above the best known:\n\n{table(plans)}\n\n"
        f"**Bound** below the best known plan:\n\n{table(bounds)}\n\n"
        f"**Proven gap**, between a solver's own plan and its own bound:\n\n{table(gaps)}\n\n"
        f"Instances a row: {len(everything) // len(rows)}. The longest runs: {', '.join(longest)}."
    )


def _longest_run(contests: Sequence[Contest], solver: str) -> float:
    return max(contest.entries[solver].seconds for contest in contests if solver in contest.entries)


def _solver_cells(
    label: str, contests: Sequence[Contest], share: Callable[[Contest, str], float | None]
) -> dict[str, object]:
    row: dict[str, object] = {"Instances": label}
    for solver in SOLVERS:
        ran = solver in contests[0].entries
        row[solver] = mean_and_worst([share(contest, solver) for contest in contests]) if ran else "not run"
    return row


def second_core_table(contests: Sequence[Contest], solve_again: Callable[[int], Entry]) -> str:
    """Solve each contest's instance again, by its number, on two cores. Nothing else may be running."""
    joined = []
    for number, contest in enumerate(contests):
        with second_core():
            joined.append(Contest(contest.instance, contest.entries | {TWO_CORES: solve_again(number)}))
        print(f"{contest.instance}: done on two cores", flush=True)
    return table(
        {
            "Cores": cores,
            "Plan above the best known": mean_and_worst([contest.plan_above_best(solver) for contest in joined], 3),
            "Proven gap": mean_and_worst([contest.proven_gap(solver) for contest in joined], 3),
            **effort_cells(joined, solver),
        }
        for cores, solver in ((1, OURS), (2, TWO_CORES))
    )
