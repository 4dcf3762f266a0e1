"""Resource selection as the command line and the dashboard offer it."""

from __future__ import annotations

from engine.core.budget import Budget, Listener
from engine.questions.planner import Planner, Study
from engine.questions.selection import what_if
from engine.questions.selection.backtest import BACKTEST_HELP, BacktestAnswer, backtest_files
from engine.questions.selection.guards import wrong_question_warnings
from engine.questions.selection.options import SelectionOptions
from engine.questions.selection.purchasing import PurchasingInputs, SelectionFiles, choices
from engine.questions.selection.report import SelectionAnswer, report
from engine.selection.methods import METHODS, solve
from engine.selection.problem import Problem


def _answer(files: SelectionFiles, options: SelectionOptions, progress: Listener | None) -> SelectionAnswer:
    given = PurchasingInputs(files, options)
    demand, warnings = what_if.shape_demand(given.demand, options)
    result = solve(
        Problem(given.offers(demand), demand, **given.terms(demand.first_month)),
        options.method,
        time_limit=options.time_limit,
        seed=options.seed,
        solver=options.solver,
        progress=progress,
    )
    guards = wrong_question_warnings(result.plan, files)
    return report(result, given.currency, [*guards, *warnings, *given.warnings], given.notes)


def _load(options: SelectionOptions) -> None:
    METHODS[options.method](options.solver)


def _backtest(
    _: SelectionAnswer, files: SelectionFiles, options: SelectionOptions, progress: Listener | None
) -> BacktestAnswer:
    return backtest_files(files, options, Budget(options.time_limit, progress), options.seed)


BACKTEST = Study("backtest", BACKTEST_HELP, _backtest)
PLANNER = Planner(
    "select",
    "Resource selection",
    "What do I reserve, and when?",
    SelectionFiles,
    SelectionOptions,
    _answer,
    _load,
    choices,
    (BACKTEST,),
)
