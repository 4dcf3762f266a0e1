"""Uncertainty as the command line and the dashboard offer it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.core.budget import Budget, Listener
from engine.core.errors import InputError
from engine.core.parallel import REPLICATIONS
from engine.core.result import Result, UncheckedResult, conclude
from engine.questions.answer import Answer
from engine.questions.files import FileSlot
from engine.questions.planner import Data, Study, UntypedPlanner
from engine.questions.selection import purchasing, what_if
from engine.questions.selection.guards import wrong_question_warnings
from engine.questions.selection.purchasing import DEMAND, HELD, OFFERS, SPEND, Purchasing, on_capacity
from engine.questions.settings import SOLVER, Setting, Values, solver_settings
from engine.questions.uncertainty import studies
from engine.questions.uncertainty.backtest import BACKTEST
from engine.questions.uncertainty.forecast import as_forecast, forecast
from engine.questions.uncertainty.report import report
from engine.selection import Demand
from engine.uncertainty.history import FittedSpread
from engine.uncertainty.methods import METHODS, load, solve
from engine.uncertainty.plan import Plan
from engine.uncertainty.problem import PENALTY_FACTOR, Problem, usual_penalty
from engine.uncertainty.saa import solve_saa
from engine.uncertainty.scenarios import MOST_SCENARIOS
from engine.uncertainty.spreads import GaussianSpread, GrowthSpread, Spread, UniformSpread
from engine.uncertainty.values import average_plan

SPREADS = {
    "growth": "Growth errors that persist",
    "gaussian": "Gaussian, anew each month",
    "uniform": "Uniform, as in the paper",
    "history": "Fitted: my demand is history",
    "file": "My own scenario file",
}


def _spread_is(*kinds: str) -> Callable[[Values], bool]:
    return lambda values: values["spread"] in kinds


SAMPLED = _spread_is(*(kind for kind in SPREADS if kind != "file"))
RISK, SAMPLING = "How wrong could it be?", "Sampling"
SETTINGS = (
    Setting(
        "spread",
        "Forecast error",
        "choice",
        "growth",
        "Real forecasts that run high tend to stay high. A fitted spread plans the months after your history.",
        RISK,
        choices=SPREADS,
    ),
    Setting(
        "spread_size",
        "Typical error (%)",
        "number",
        15.0,
        "One standard deviation. For growth errors it is reached after 12 months, and keeps widening.",
        RISK,
        most=200,
        step=5,
        applies=_spread_is("growth", "gaussian"),
    ),
    Setting(
        "spread_below",
        "Up to this far below",
        "number",
        15.0,
        "In the demand's unit. The paper uses 7.5 or 15.",
        RISK,
        step=5,
        applies=_spread_is("uniform"),
    ),
    Setting(
        "spread_above",
        "Up to this far above",
        "number",
        20.0,
        "In the demand's unit. The paper uses 15 or 20.",
        RISK,
        step=5,
        applies=_spread_is("uniform"),
    ),
    Setting(
        "risk_aversion",
        "Risk aversion (%)",
        "number",
        0.0,
        "0 minimises the expected cost, and 100 the cost of the worst 5% of scenarios.",
        RISK,
        most=100,
        step=10,
    ),
    Setting(
        "penalty",
        "Shortage penalty",
        "number",
        None,
        "The cost of one unit of demand left unmet for a month.",
        RISK,
        least=1e-6,
        most=1e9,
        step=10,
        unset=f"{PENALTY_FACTOR} × on-demand",
    ),
    Setting(
        "book_on_demand",
        "Book on-demand in advance",
        "switch",
        False,
        "The paper's rule: only on-demand machines chosen beforehand can run.",
        RISK,
    ),
    *purchasing.SETTINGS,
    Setting(
        "replications",
        "Samples",
        "whole",
        10,
        "Independent samples, each solved for a bound.",
        SAMPLING,
        least=3,
        most=1000,
        applies=SAMPLED,
    ),
    Setting(
        "sample_size",
        "Scenarios in a sample",
        "whole",
        80,
        "Larger samples give a tighter estimated gap.",
        SAMPLING,
        least=1,
        most=MOST_SCENARIOS,
        step=20,
        applies=SAMPLED,
    ),
    Setting(
        "reference_size",
        "Reference scenarios",
        "whole",
        1000,
        "Fresh scenarios on which the plan is costed.",
        SAMPLING,
        least=20,
        most=MOST_SCENARIOS,
        step=500,
        applies=SAMPLED,
    ),
    *solver_settings(METHODS, 15.0, 5.0),
    SOLVER,
    Setting(
        "single_cut",
        "One cut an iteration",
        "switch",
        False,
        "The L-shaped method as printed. The default of one cut a month is far faster.",
        "Solver",
        applies=lambda values: values["method"] == "l-shaped",
    ),
)
SCENARIOS = FileSlot(
    "scenarios",
    "scenarios",
    "Scenarios",
    "scenario,month,demand; all equally likely.",
    False,
    lambda values: not SAMPLED(values) and on_capacity(values),
    {"spread": "file"},
)


def _answer(data: Data, values: Values, progress: Listener | None) -> Answer:
    if values["spread"] == "file" and "spend" in data:
        raise InputError("A scenario file needs a price list.", "Choose another forecast error, or plan from prices.")
    sampled = "demand" in data or "spend" in data
    if ("scenarios" in data) == sampled or (values["spread"] == "file" and sampled):
        raise InputError("The demand is unclear.", "Give either --scenarios, or --demand with a --spread.")
    budget, given = Budget(values["time_limit"], progress), Purchasing(data, values)
    if sampled:
        spread, demand, warnings = _spread(given.demand, values, given.notes)
    else:
        demand, warnings = what_if.shape_demand(data["scenarios"].pooled(), values)
    offers = given.offers(demand)
    penalty = values["penalty"] or usual_penalty(offers)
    terms = given.terms(demand.first_month) | {
        "risk_aversion": values["risk_aversion"] / 100,
        "book_on_demand": values["book_on_demand"],
    }
    options = {name: values[name] for name in ("method", "seed", "solver", "single_cut")}
    options["progress"] = progress
    if "scenarios" in data:
        scenarios = replace(data["scenarios"], levels=np.column_stack(demand.readings))
        result = solve(Problem(offers, scenarios, penalty, **terms), time_limit=0.85 * budget.remaining, **options)
    else:
        sizes = {name: values[name] for name in ("replications", "sample_size", "reference_size")}
        options["pool"] = REPLICATIONS.get()
        options["buy_for"] = spread.cautious() if isinstance(spread, FittedSpread) else None
        result = solve_saa(offers, spread, penalty, time_limit=0.9 * budget.remaining, **sizes, **options, **terms)
    budget.report("Planning on the average, to compare")
    result, average = _with_average(result, budget, values["seed"])
    guards = wrong_question_warnings(result.plan.on_average, data)
    if sampled and values["spread"] == "history":
        guards = [as_forecast(warning) for warning in guards]
    return report(result, average, given.currency, [*guards, *warnings, *given.warnings], given.notes)


def _with_average(result: Result[Plan], budget: Budget, seed: int) -> tuple[Result[Plan], Plan]:
    problem, study = result.plan.problem, result.details.get("saa")
    if not np.ptp(problem.scenarios.levels, axis=0).any():  # the two problems are the same
        return result, result.plan
    seconds = min(max(0.7 * budget.remaining, 0.05), 0.15 * budget.seconds)
    average = average_plan(problem, seconds, seed, study and study.choosing_sample)
    if result.method == "auto" and not study and average.objective < result.objective:
        result = conclude("auto", UncheckedResult(average, result.lower_bound, result.solver, result.timed_out), budget)
    return result, average


def _spread(demand: Demand, values: Values, notes: list[str]) -> tuple[Spread, Demand, list[str]]:
    """Also returns a demand with the plan's months, and warnings."""
    if values["spread"] == "history":
        return forecast(demand, values, notes)
    demand, warnings = what_if.shape_demand(demand, values)
    if values["spread"] == "uniform":
        return UniformSpread(demand, values["spread_below"], values["spread_above"]), demand, warnings
    kind = GrowthSpread if values["spread"] == "growth" else GaussianSpread
    return kind(demand, values["spread_size"] / 100), demand, warnings


PLANNER = UntypedPlanner(
    "uncertain",
    "Uncertainty",
    "What if my forecast is wrong?",
    (
        OFFERS,
        replace(DEMAND, applies=lambda values: SAMPLED(values) and on_capacity(values)),
        SPEND,
        SCENARIOS,
        HELD,
    ),
    SETTINGS,
    _answer,
    lambda values: (load("auto"), load(values["method"])),
    purchasing.choices,
    (
        Study("frontier", "expected cost against the worst 5%, by risk aversion", studies.frontier),
        Study("perfect_information", "the value of a perfect forecast", studies.perfect_information),
        Study("compare_methods", "all four methods on one sample", studies.methods),
        BACKTEST,
    ),
    replicates=True,
)
