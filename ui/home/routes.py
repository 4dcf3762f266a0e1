"""Which page can use some recognised files, and as what."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass, field

from engine.inputs.reading import KINDS
from engine.inputs.recognition import RecognisedFile
from engine.questions.settings import Values

MOST_ALTERNATIVES = 12


@dataclass(frozen=True)
class Route:
    """Files that one question takes together.

    Attributes:
        kinds: The first is the one that the question is about.
        opened_by: The others that lead here without it.
        settings: Those that it needs, besides what the files' slots imply.
    """

    command: str
    kinds: tuple[str, ...]
    opened_by: tuple[str, ...] = ()
    settings: Values = field(default_factory=dict)


# Of two that fit equally well, the earlier is taken.
ROUTES = (
    Route("portfolio", ("usage", "rates", "commitments"), ("rates", "commitments")),
    Route("select", ("demand", "offers", "held"), ("offers", "held")),
    Route("select", ("spend", "held")),
    Route("uncertain", ("scenarios", "offers", "held")),
    Route("spot", ("prices", "spot-demand"), ("spot-demand",)),
    Route("deadline", ("availability", "prices")),
    Route("batch", ("tasks", "resources"), ("resources",)),
    Route("batch", ("tasks", "offers")),
    Route("pack", ("traces", "cluster", "offers"), settings={"source": "traces"}),
    Route("pack", ("jobs", "offers"), settings={"source": "jobs"}),
    Route("pack", ("cluster", "offers"), settings={"source": "requests"}),
)


@dataclass(frozen=True)
class Delivery:
    """A route, with the files that it would take, by kind."""

    route: Route
    files: dict[str, list[RecognisedFile]]

    @property
    def taken(self) -> list[RecognisedFile]:
        return [file for files in self.files.values() for file in files]

    @property
    def unusual(self) -> list[RecognisedFile]:
        """The files that would serve as another kind than their usual one."""
        return [file for kind, files in self.files.items() for file in files if file.verdict.kinds[0] != kind]


def deliveries_for(files: Sequence[RecognisedFile], own_kinds: Set[str]) -> list[Delivery]:
    """Where sure files could go, the best first. If there is just one, it takes them all and needs no asking.

    `own_kinds` are those for which the visitor already uses a file of their own: a price list follows their bill.
    """
    ranked = _ranked(files, own_kinds)
    best = ranked[0]
    # A bill read as demand answers another question than a bill's own, so the visitor must choose that.
    if len(best.taken) == len(files) and not any(file.verdict.is_bill for file in best.unusual):
        return [best]
    offered = [best]
    for file in files:
        if len(offered) < MOST_ALTERNATIVES and not any(_serves(delivery, file) for delivery in offered):
            file_first = [file, *(other for other in files if other is not file)]
            offered.append(next(each for each in _ranked(file_first, own_kinds) if _serves(each, file)))
    return offered


def _serves(delivery: Delivery, file: RecognisedFile) -> bool:
    if file.verdict.is_bill:
        return file in delivery.files.get("usage", ())
    return file in delivery.taken


def _ranked(files: Sequence[RecognisedFile], own_kinds: Set[str]) -> list[Delivery]:
    def has_subject(delivery: Delivery) -> bool:
        return delivery.route.kinds[0] in delivery.files.keys() | own_kinds

    def rank(delivery: Delivery) -> tuple[int, bool, bool]:
        return -len(delivery.taken), not has_subject(delivery), bool(delivery.unusual)

    every = (_delivery(route, files) for route in ROUTES)
    opened = (each for each in every if has_subject(each) or each.files.keys() & each.route.opened_by)
    return sorted(opened, key=rank)


def _delivery(route: Route, files: Sequence[RecognisedFile]) -> Delivery:
    by_kind: dict[str, list[RecognisedFile]] = {}
    for file in files:
        kind = next((kind for kind in file.verdict.kinds if kind in route.kinds), None)
        if kind and (kind not in by_kind or _are_read_together(kind, by_kind[kind][0], file)):
            by_kind.setdefault(kind, []).append(file)
    return Delivery(route, by_kind)


def _are_read_together(kind: str, first: RecognisedFile, other: RecognisedFile) -> bool:
    if kind in ("usage", "demand", "spend"):  # only a bill comes in parts
        return first.verdict.is_bill and other.verdict.is_bill
    return KINDS[kind].takes_several
