"""Resource selection as the command line and the dashboard offer it."""

from __future__ import annotations

from engine.core.budget import Listener
from engine.questions.answer import Answer
from engine.questions.planner import Data, UntypedPlanner
from engine.questions.selection import purchasing, what_if
from engine.questions.selection.guards import wrong_question_warnings
from engine.questions.selection.purchasing import Purchasing
from engine.questions.selection.report import report
from engine.questions.settings import SOLVER, Values, solver_settings
from engine.questions.uncertainty.backtest import BACKTEST
from engine.selection.methods import METHODS as LOADERS
from engine.selection.methods import solve
from engine.selection.problem import Problem

METHODS = {"auto": "Auto", "milp": "Full model (MILP)", "decomposition": "Decomposition"}


def _answer(data: Data, values: Values, progress: Listener | None) -> Answer:
    given = Purchasing(data, values)
    demand, warnings = what_if.shape_demand(given.demand, values)
    result = solve(
        Problem(given.offers(demand), demand, **given.terms(demand.first_month)),
        values["method"],
        time_limit=values["time_limit"],
        seed=values["seed"],
        solver=values["solver"],
        progress=progress,
    )
    guards = wrong_question_warnings(result.plan, data)
    return report(result, given.currency, [*guards, *warnings, *given.warnings], given.notes)


PLANNER = UntypedPlanner(
    "select",
    "Resource selection",
    "What do I reserve, and when?",
    (purchasing.OFFERS, purchasing.DEMAND, purchasing.SPEND, purchasing.HELD),
    (*purchasing.SETTINGS, *solver_settings(METHODS, 10.0, 2.0), SOLVER),
    _answer,
    lambda values: LOADERS[values["method"]](values["solver"]),
    purchasing.choices,
    (BACKTEST,),
)
