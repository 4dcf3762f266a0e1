"""From the user's files and settings to a problem, with what was assumed on the way."""

from __future__ import annotations

from dataclasses import dataclass

from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.result import Result
from engine.core.text import listing, money
from engine.deadline import DeadlineJob, Policy, Problem, solve
from engine.questions.deadline.availability import ModelledAvailability, model_availability
from engine.questions.deadline.files import DeadlineFiles
from engine.questions.deadline.options import PRICE_FIGURES, SETTINGS, DeadlineOptions, uses_price_history
from engine.spot.history import History

WEEK_HOURS = 168


@dataclass(frozen=True, eq=False)
class JobSituation:
    """A problem that is ready to solve, with the warnings and notes on its inputs."""

    options: DeadlineOptions
    problem: Problem
    availability: ModelledAvailability
    currency: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def solve(self, progress: Listener | None = None) -> Result[Policy]:
        options = self.options
        return solve(self.problem, options.method, time_limit=options.time_limit, seed=options.seed, progress=progress)


def prepare(files: DeadlineFiles, options: DeadlineOptions) -> JobSituation:
    prices = files.history if uses_price_history(options) else None
    job = _job(options, prices)
    availability = model_availability(files, options)
    typed_currency = "" if options.price_currency == "none" else options.price_currency
    currency = prices.currency if prices else typed_currency
    spot, on_demand = money(job.spot_price, currency), money(job.on_demand, currency)
    source = f" (from the price history: {PRICE_FIGURES[options.price_figure].lower()})" if prices else ""
    notes = [
        *availability.notes,
        f"A machine costs {spot} an hour on spot{source} and {on_demand} on demand, throughout.",
    ]
    warnings = list(availability.warnings)
    if job.spot_price >= job.on_demand:
        warnings.append(f"Spot at {spot} is no cheaper than on-demand at {on_demand}. Check both prices.")
    if prices and prices.on_demand and abs(job.on_demand / prices.on_demand - 1) > 0.01:
        warnings.append(
            f"The on-demand price used is {on_demand}, but the price history gives "
            f"{money(prices.on_demand, currency)}. Leave it out (--on-demand) to use the history's."
        )
    return JobSituation(
        options, Problem(job, availability.model), availability, currency, tuple(warnings), tuple(notes)
    )


def _job(options: DeadlineOptions, prices: History | None) -> DeadlineJob:
    figures = {
        "work_hours": options.work_hours,
        "deadline_hours": options.deadline_hours,
        "restart_minutes": options.restart_minutes,
        "spot_price": _spot_price(prices, options.price_figure) if prices else options.spot_price,
        "on_demand": options.on_demand or (prices.on_demand if prices else None),
    }
    given = {name: figure for name, figure in figures.items() if figure is not None}
    if missing := [SETTINGS[name] for name in figures if name not in given]:
        wanted = listing(f"{setting.label} ({setting.flag})" for setting in missing)
        raise InputError("The job is not fully described.", f"Give {wanted}.")
    return DeadlineJob(machines=options.machines, **given)


def _spot_price(history: History, figure: str) -> float:
    if figure == "latest":
        return float(history.prices[-1])
    if figure == "highest":
        return float(history.prices.max())
    return float(history.prices[-WEEK_HOURS:].mean())
