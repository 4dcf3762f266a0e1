"""A job with a deadline, as the command line and the dashboard offer it."""

from __future__ import annotations

from engine.core.budget import Listener
from engine.deadline.methods import load
from engine.questions.deadline.analysis import DeadlineAnswer
from engine.questions.deadline.files import DeadlineFiles
from engine.questions.deadline.options import DeadlineOptions
from engine.questions.deadline.report import report
from engine.questions.deadline.situation import prepare
from engine.questions.deadline.studies import BACKTEST, LATER_DEADLINE, POLICY_TABLE
from engine.questions.planner import Planner


def _answer(files: DeadlineFiles, options: DeadlineOptions, progress: Listener | None) -> DeadlineAnswer:
    situation = prepare(files, options)
    return report(situation, situation.solve(progress))


def _load(options: DeadlineOptions) -> None:
    load(options.method)


PLANNER = Planner(
    "deadline",
    "Spot planning for a deadline",
    "How much of a job with a deadline can run on spot?",
    DeadlineFiles,
    DeadlineOptions,
    _answer,
    _load,
    studies=(LATER_DEADLINE, BACKTEST, POLICY_TABLE),
)
