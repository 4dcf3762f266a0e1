"""Batch allocation as the command line and the dashboard offer it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from engine.batch.acceptance import attribute_names
from engine.batch.methods import load, solve
from engine.batch.problem import Problem
from engine.batch.resources import Slot
from engine.core.budget import Budget, Listener
from engine.core.errors import InputError
from engine.questions.batch.analysis import BatchAnswer
from engine.questions.batch.files import BatchFiles
from engine.questions.batch.options import BatchOptions
from engine.questions.batch.report import report
from engine.questions.batch.studies import EXPERIMENT
from engine.questions.planner import Planner

LABELS = ("family", "description", "notes", "comment")  # attributes that say nothing of a machine's size


def _answer(files: BatchFiles, options: BatchOptions, progress: Listener | None) -> BatchAnswer:
    budget, resources = Budget(options.time_limit), files.given_resources()
    sizes = [name for name in attribute_names(resources.items) if name not in LABELS]
    subsume_by: Sequence[str] = ()
    warnings = []
    if options.subsume:
        subsume_by = options.subsume_by or sizes
        if not sizes:
            warnings.append("The resources have no attributes, so none can stand in for another.")
    problem = Problem(resources.items, _grown(files.tasks, options.growth / 100), options.minimise, subsume_by)
    seconds = budget.part(0.95).seconds
    result = solve(
        problem, options.method, time_limit=seconds, seed=options.seed, solver=options.solver, progress=progress
    )
    return report(result, resources.currency, resources.period, warnings)


def _grown(slots: Sequence[Slot], growth: float) -> Sequence[Slot]:
    if not growth:
        return slots
    return [replace(slot, count=math.ceil(slot.count * (1 + growth) - 1e-9)) for slot in slots]


def _load(options: BatchOptions) -> None:
    load(options.method)


def _choices(files: BatchFiles) -> dict[str, list[str]]:
    try:
        return {"subsume_by": attribute_names(files.given_resources().items)}
    except InputError:  # the answer reports it
        return {}


PLANNER = Planner(
    "batch",
    "Batch allocation",
    "What is the cheapest pool that runs all my tasks?",
    BatchFiles,
    BatchOptions,
    _answer,
    _load,
    choices=_choices,
    studies=(EXPERIMENT,),
)
