"""The settings of spot planning."""

from __future__ import annotations

from dataclasses import dataclass, replace

from engine.questions.settings import SOLVER, setting, shared_setting, solver_settings
from engine.spot.methods import METHODS, NEEDS_HISTORY
from engine.spot.problem import LONGEST_HORIZON

MARKET, COSTS = "Market", "Costs and work"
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

    on_demand: float | None = setting(
        "On-demand price (an hour)",
        "number",
        None,
        "Paid when spot is out of bid or interrupted.",
        group=MARKET,
        least=1e-6,
        step=0.01,
        unset="From the price file",
    )
    bid_rule: str = setting(
        "Bid",
        "choice",
        "fixed",
        "AWS has had no auction since 2017: you pay the current price, and a low maximum only adds interruptions.",
        group=MARKET,
        choices={"fixed": "A fixed maximum", "mean": "The historical mean", "forecast": "The forecast"},
        only_if=uses_history,
    )
    bid: float | None = setting(
        "Maximum price",
        "number",
        None,
        "Above it, the hour is rented on demand.",
        group=MARKET,
        step=0.01,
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
        "Real prices linger. The paper draws each hour independently.",
        group=MARKET,
        choices={"markov": "Prices linger (Markov)", "independent": "Independent each hour"},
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
    holding: float = setting(
        "Holding (a GB and hour)",
        "number",
        0.02,
        "Storage plus I/O, for data produced ahead of its hour.",
        group=COSTS,
        step=0.01,
        page_default=0.005,
    )
    transfer_in: float = setting(
        "Transfer in (a GB produced)",
        "number",
        0.0,
        "The inbound price times the input needed for one GB of output.",
        group=COSTS,
        step=0.01,
        page_default=0.05,
    )
    transfer_out: float = setting(
        "Transfer out (a GB delivered)",
        "number",
        0.0,
        "It adds to the cost but changes no decision.",
        group=COSTS,
        step=0.01,
        page_default=0.09,
    )
    initial_stock: float = setting(
        "Stock at the start (GB)", "number", 0.0, "Data already produced.", group=COSTS, step=0.5
    )
    capacity: float | None = setting(
        "Most output an hour (GB)",
        "number",
        None,
        "What one rented hour can produce.",
        group=COSTS,
        least=1e-6,
        step=0.5,
        unset="No limit",
    )
    horizon: int | None = setting(
        "Horizon (hours)",
        "whole",
        None,
        "A longer horizon than the demand repeats it.",
        group=COSTS,
        least=1,
        most=LONGEST_HORIZON,
        step=6,
        unset="Whole demand",
    )
    method: str = shared_setting(METHOD)
    time_limit: float = shared_setting(TIME_LIMIT)
    seed: int = shared_setting(SEED)
    solver: str = shared_setting(replace(SOLVER, only_if=_uses_solver))
