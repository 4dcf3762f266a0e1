"""The settings of spot planning."""

from __future__ import annotations

from dataclasses import dataclass, replace

from engine.questions.settings import SOLVER, setting, shared_setting, solver_settings
from engine.spot.methods import METHODS, NEEDS_HISTORY
from engine.spot.problem import LONGEST_HORIZON

WORK, MARKET = "Work and storage", "Market"
EXAMPLE_OUTPUT_GB = 50.0  # one genome's results an hour
EXAMPLE_STORAGE_PRICE = 0.00003  # object storage, at about 0.022 for a GB and month
METHOD, TIME_LIMIT, SEED = solver_settings(METHODS, 10.0, 10.0)


def uses_history(options: SpotOptions) -> bool:
    return options.method in ("auto", *NEEDS_HISTORY)


def _uses_fixed_bid(options: SpotOptions) -> bool:
    return uses_history(options) and options.bid_rule == "fixed"


def _uses_solver(options: SpotOptions) -> bool:
    return options.method in ("milp", "tree")


@dataclass(frozen=True)
class SpotOptions:
    """Everything that the user can set."""

    capacity: float | None = setting(
        "Output of a rented hour (GB)",
        "number",
        None,
        "The most that the machine can produce in an hour.",
        group=WORK,
        least=1e-6,
        step=5,
        unset="No limit",
        page_default=EXAMPLE_OUTPUT_GB,
    )
    holding: float = setting(
        "Storage price (a GB for an hour)",
        "number",
        0.02,
        "For keeping results that are ready early, with any I/O. Divide a monthly price by 730.",
        group=WORK,
        step=0.00001,
        unit="money",
        page_default=EXAMPLE_STORAGE_PRICE,
    )
    initial_stock: float = setting(
        "Ready at the start (GB)", "number", 0.0, "Results that are already produced.", group=WORK, step=10
    )
    horizon: int | None = setting(
        "Hours to plan",
        "whole",
        None,
        "Past the end of the file, its deliveries repeat.",
        group=WORK,
        least=1,
        most=LONGEST_HORIZON,
        step=6,
        unset="Whole demand",
    )
    transfer_in: float = setting(
        "Transfer in (a GB produced)",
        "number",
        0.0,
        "The inbound price times the input needed for one GB of output.",
        group=WORK,
        step=0.01,
        unit="money",
    )
    transfer_out: float = setting(
        "Transfer out (a GB delivered)",
        "number",
        0.0,
        "The price of sending results out of the cloud. It adds to the cost but changes no decision.",
        group=WORK,
        step=0.01,
        unit="money",
    )
    on_demand: float | None = setting(
        "On-demand price (an hour)",
        "number",
        None,
        "Paid when spot is above your maximum price, or is taken back.",
        group=MARKET,
        least=1e-6,
        step=0.01,
        unit="money",
        unset="From the price file",
    )
    bid_rule: str = setting(
        "Most to pay for spot",
        "choice",
        "fixed",
        "AWS has had no auction since 2017: you pay the current price, and a low maximum only adds interruptions.",
        group=MARKET,
        choices={"fixed": "A fixed maximum", "mean": "The historical mean", "forecast": "The forecast"},
        only_if=uses_history,
    )
    bid: float | None = setting(
        "Maximum price (an hour)",
        "number",
        None,
        "Above it, the hour is rented on demand.",
        group=MARKET,
        step=0.01,
        unit="money",
        unset="The on-demand price",
        only_if=_uses_fixed_bid,
    )
    interruption_rate: float = setting(
        "Interruptions (% of rented hours)",
        "number",
        0.0,
        "Spot hours lost at any price, and paid on demand instead. Divide a monthly rate by 730.",
        group=MARKET,
        most=100,
        only_if=uses_history,
    )
    price_model: str = setting(
        "Price model",
        "choice",
        "markov",
        "Real prices linger, as in a Markov chain. The paper draws each hour independently.",
        group=MARKET,
        choices={"markov": "Prices linger", "independent": "Independent each hour"},
        only_if=uses_history,
    )
    history_days: int | None = setting(
        "Use the last (days)",
        "whole",
        None,
        "Leave out older prices if the market has changed.",
        group=MARKET,
        least=1,
        most=10_000,
        step=7,
        unset="Whole history",
        only_if=uses_history,
    )
    method: str = shared_setting(METHOD)
    time_limit: float = shared_setting(TIME_LIMIT)
    seed: int = shared_setting(SEED)
    solver: str = shared_setting(replace(SOLVER, only_if=_uses_solver))
