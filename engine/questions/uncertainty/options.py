"""The settings of the uncertainty question."""

from __future__ import annotations

from dataclasses import dataclass

from engine.questions.selection.options import PurchasingOptions
from engine.questions.settings import SOLVER, setting, shared_setting, solver_settings
from engine.uncertainty.methods import METHODS
from engine.uncertainty.problem import PENALTY_FACTOR
from engine.uncertainty.scenarios import MOST_SCENARIOS

SPREADS = {
    "growth": "Growth errors that persist",
    "gaussian": "Gaussian, anew each month",
    "uniform": "Uniform, as in the paper",
    "history": "Fitted: my demand is history",
    "file": "My own scenario file",
}
RISK, SAMPLING = "How wrong could it be?", "Sampling"
METHOD, TIME_LIMIT, SEED = solver_settings(METHODS, 15.0, 5.0)


def draws_scenarios(options: UncertaintyOptions) -> bool:
    return options.spread != "file"


def _has_typical_error(options: UncertaintyOptions) -> bool:
    return options.spread in ("growth", "gaussian")


def _is_uniform(options: UncertaintyOptions) -> bool:
    return options.spread == "uniform"


def _is_l_shaped(options: UncertaintyOptions) -> bool:
    return options.method == "l-shaped"


@dataclass(frozen=True)
class _RiskOptions:
    spread: str = setting(
        "Forecast error",
        "choice",
        "growth",
        "Real forecasts that run high tend to stay high. A fitted spread plans the months after your history.",
        group=RISK,
        choices=SPREADS,
    )
    spread_size: float = setting(
        "Typical error (%)",
        "number",
        15.0,
        "One standard deviation. For growth errors it is reached after 12 months, and keeps widening.",
        group=RISK,
        most=200,
        step=5,
        only_if=_has_typical_error,
    )
    spread_below: float = setting(
        "Up to this far below",
        "number",
        15.0,
        "In the demand's unit. The paper uses 7.5 or 15.",
        group=RISK,
        step=5,
        only_if=_is_uniform,
        unit="in the demand's unit",
    )
    spread_above: float = setting(
        "Up to this far above",
        "number",
        20.0,
        "In the demand's unit. The paper uses 15 or 20.",
        group=RISK,
        step=5,
        only_if=_is_uniform,
        unit="in the demand's unit",
    )
    risk_aversion: float = setting(
        "Risk aversion (%)",
        "number",
        0.0,
        "0 minimises the expected cost, and 100 the cost of the worst 5% of scenarios.",
        group=RISK,
        most=100,
        step=10,
    )
    penalty: float | None = setting(
        "Shortage penalty",
        "number",
        None,
        "The cost of one unit of demand left unmet for a month.",
        group=RISK,
        least=1e-6,
        most=1e9,
        step=10,
        unset=f"{PENALTY_FACTOR} × on-demand",
        unit="money",
    )
    book_on_demand: bool = setting(
        "Book on-demand in advance",
        "switch",
        False,
        "The paper's rule: only on-demand machines chosen beforehand can run.",
        group=RISK,
    )


@dataclass(frozen=True)
class UncertaintyOptions(PurchasingOptions, _RiskOptions):
    """Everything that the user can set. A dataclass lists its last base first, so the risk settings lead the page."""

    replications: int = setting(
        "Samples",
        "whole",
        10,
        "Independent samples, each solved for a bound.",
        group=SAMPLING,
        least=3,
        most=1000,
        only_if=draws_scenarios,
    )
    sample_size: int = setting(
        "Scenarios in a sample",
        "whole",
        80,
        "Larger samples give a tighter estimated gap.",
        group=SAMPLING,
        least=1,
        most=MOST_SCENARIOS,
        step=20,
        only_if=draws_scenarios,
    )
    reference_size: int = setting(
        "Reference scenarios",
        "whole",
        1000,
        "Fresh scenarios on which the plan is costed.",
        group=SAMPLING,
        least=20,
        most=MOST_SCENARIOS,
        step=500,
        only_if=draws_scenarios,
    )
    method: str = shared_setting(METHOD)
    time_limit: float = shared_setting(TIME_LIMIT)
    seed: int = shared_setting(SEED)
    solver: str = shared_setting(SOLVER)
    single_cut: bool = setting(
        "One cut an iteration",
        "switch",
        False,
        "The L-shaped method as printed. The default of one cut a month is far faster.",
        group="Solver",
        only_if=_is_l_shaped,
    )
