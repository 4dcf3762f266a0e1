"""The settings of the deadline question."""

from __future__ import annotations

from dataclasses import dataclass, replace

from engine.core.text import SIGNS
from engine.questions.settings import setting, settings_of, shared_setting, solver_settings

METHODS = {"auto": "Auto", "uniform-progress": "Uniform Progress", "greedy": "Greedy"}
PRICE_FIGURES = {"week": "The mean of its last 7 days", "latest": "Its latest price", "highest": "Its highest price"}
JOB, AVAILABILITY, PRICES = "The job", "Spot availability", "Prices"
LONGEST_HOURS = 8760
METHOD, TIME_LIMIT, SEED = solver_settings(METHODS, 10.0, 10.0)


def uses_availability_history(options: DeadlineOptions) -> bool:
    return options.availability_from == "history"


def _assumes_availability(options: DeadlineOptions) -> bool:
    return not uses_availability_history(options)


def uses_price_history(options: DeadlineOptions) -> bool:
    return options.price_from == "history"


def _uses_typed_prices(options: DeadlineOptions) -> bool:
    return not uses_price_history(options)


@dataclass(frozen=True)
class DeadlineOptions:
    """Everything that the user can set. The job and its prices have no defaults, but a page opens on an example."""

    work_hours: float | None = setting(
        "Work (hours)",
        "number",
        None,
        "How long the job runs if never stopped. It must save its progress as it goes.",
        group=JOB,
        least=0.01,
        most=LONGEST_HOURS,
        page_default=48.0,
        unset="None: give it",
    )
    deadline_hours: float | None = setting(
        "Deadline (hours from now)",
        "number",
        None,
        "When the work must be done.",
        group=JOB,
        least=0.01,
        most=LONGEST_HOURS,
        page_default=72.0,
        unset="None: give it",
    )
    restart_minutes: float | None = setting(
        "Restart (minutes)",
        "number",
        None,
        "Billed with no progress after every start: booting, loading a checkpoint and redoing work since it.",
        group=JOB,
        most=1200,
        page_default=10.0,
        unset="None: give it",
    )
    machines: int = setting(
        "Machines at once",
        "whole",
        1,
        "They start and stop together, so spot is of use only when there is enough for all.",
        group=JOB,
        least=1,
        most=100_000,
    )
    availability_from: str = setting(
        "Availability comes from",
        "choice",
        "assumed",
        "A history of your zone and machine type is better evidence than two guesses.",
        group=AVAILABILITY,
        choices={"history": "A history", "assumed": "Two assumptions"},
        page_default="history",
        picks_files=True,
    )
    spot_share: float = setting(
        "Spot can be had (% of the time)",
        "number",
        70.0,
        "Assumed when there is no history. For several machines: all of them at once.",
        group=AVAILABILITY,
        most=100,
        step=5,
        only_if=_assumes_availability,
    )
    lifetime_hours: float = setting(
        "A spot machine usually lasts (hours)",
        "number",
        4.0,
        "The mean time until it is taken back, assumed when there is no history.",
        group=AVAILABILITY,
        least=0.1,
        most=100_000,
        only_if=_assumes_availability,
    )
    price_from: str = setting(
        "The spot price is",
        "choice",
        "typed",
        "One price holds for the whole job.",
        group=PRICES,
        choices={"typed": "Typed", "history": "From a price history"},
        picks_files=True,
    )
    spot_price: float | None = setting(
        "Spot price (a machine and hour)",
        "number",
        None,
        "Taken to hold for the whole job.",
        group=PRICES,
        most=1e6,
        step=0.01,
        unit="money",
        page_default=4.40,
        unset="None: give it, or a price history",
        only_if=_uses_typed_prices,
    )
    price_figure: str = setting(
        "Figure of the price history",
        "choice",
        "week",
        "The one that stands for the spot price.",
        group=PRICES,
        choices=PRICE_FIGURES,
        only_if=uses_price_history,
    )
    on_demand: float | None = setting(
        "On-demand price (a machine and hour)",
        "number",
        None,
        "On-demand machines are taken to be always available.",
        group=PRICES,
        least=1e-6,
        most=1e6,
        step=0.01,
        unit="money",
        page_default=12.24,
        unset="From the price history",
    )
    price_currency: str = setting(
        "Currency",
        "choice",
        "none",
        "Of typed prices. It only labels the sums.",
        group=PRICES,
        choices={"none": "Not stated"} | {code: code for code in SIGNS},
        page_default="USD",
        only_if=_uses_typed_prices,
    )
    method: str = shared_setting(
        replace(METHOD, help="Auto is the best we have. The others are the baselines of Can't Be Late (NSDI 2024).")
    )
    time_limit: float = shared_setting(
        replace(TIME_LIMIT, help="For each study. The policy itself takes a few seconds at most.")
    )
    seed: int = shared_setting(replace(SEED, help="The same seed repeats the same simulated runs."))


SETTINGS = {declared.name: declared for declared in settings_of(DeadlineOptions)}
