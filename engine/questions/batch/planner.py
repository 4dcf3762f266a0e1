"""Batch allocation as the command line and the dashboard offer it."""

from __future__ import annotations

import math
from dataclasses import replace

from engine.batch.acceptance import attribute_names
from engine.batch.methods import METHODS, load, solve
from engine.batch.problem import Problem
from engine.core.budget import Budget, Listener
from engine.core.errors import InputError
from engine.inputs.readers.batch import BatchResources
from engine.questions.answer import Answer
from engine.questions.batch import studies
from engine.questions.batch.report import report
from engine.questions.files import FileSlot
from engine.questions.planner import Data, Study, UntypedPlanner
from engine.questions.selection.purchasing import OFFERS
from engine.questions.settings import SOLVER, Setting, Values, solver_settings

SETTINGS = (
    Setting(
        "growth",
        "Larger tasks (%)",
        "number",
        0.0,
        "Every slot needs this much more, rounded up to whole machines.",
        least=-90,
        most=10_000,
        step=10,
    ),
    Setting(
        "minimise",
        "Minimise",
        "choice",
        "cost",
        "Of the smallest pools, auto looks for the cheapest.",
        choices={"cost": "Cost", "machines": "Number of machines"},
    ),
    Setting(
        "use_catalog",
        "Use the price catalog as resources",
        "switch",
        False,
        "The on-demand offers from Resource selection, by the hour. On the command line, give --offers.",
    ),
    Setting(
        "subsume",
        "Let larger machines stand in",
        "switch",
        False,
        "A slot that names a resource also accepts any that is no smaller. Rules are not widened.",
    ),
    Setting(
        "subsume_by",
        "Larger in",
        "choices",
        [],
        "Figures must be no smaller, and text must be equal.",
        unset="All attributes",
        applies=lambda values: values["subsume"],
    ),
    *solver_settings(METHODS, 10.0, 5.0),
    replace(SOLVER, applies=lambda values: values["method"] == "milp"),
    Setting(
        "accepted_types",
        "Types that a slot accepts",
        "whole",
        5,
        "For the experiment only. The paper does not say, and it decides the saving.",
        "Experiment",
        least=1,
        most=50,
    ),
)


def _resources(data: Data) -> BatchResources:
    if ("resources" in data) == ("offers" in data):
        raise InputError("The resources are unclear.", "Give either --resources or --offers.")
    resources: BatchResources = data["resources"] if "resources" in data else BatchResources.of_catalog(data["offers"])
    return resources


def _answer(data: Data, values: Values, progress: Listener | None) -> Answer:
    budget, resources = Budget(values["time_limit"]), _resources(data)
    # A family or a description labels a machine without making it larger or smaller.
    sizes = [
        name for name in attribute_names(resources.items) if name not in ("family", "description", "notes", "comment")
    ]
    subsume_by = values["subsume_by"] or sizes if values["subsume"] else ()
    slots = data["tasks"]
    if growth := values["growth"] / 100:
        slots = [replace(slot, count=math.ceil(slot.count * (1 + growth) - 1e-9)) for slot in slots]
    problem = Problem(resources.items, slots, values["minimise"], subsume_by)
    options = {name: values[name] for name in ("method", "seed", "solver")}
    result = solve(problem, time_limit=budget.part(0.95).seconds, progress=progress, **options)
    warnings = ["The resources have no attributes, so none can stand in for another."] * (
        values["subsume"] and not sizes
    )
    return report(result, resources.currency, resources.period, warnings)


def _choices(data: Data) -> dict[str, list[str]]:
    try:
        return {"subsume_by": attribute_names(_resources(data).items)}
    except InputError:  # the answer reports it
        return {}


PLANNER = UntypedPlanner(
    "batch",
    "Batch allocation",
    "What is the cheapest pool that runs all my tasks?",
    (
        FileSlot(
            "resources",
            "resources",
            "Resources",
            "resource,cost,available, and any attribute columns.",
            False,
            lambda values: not values["use_catalog"],
        ),
        replace(OFFERS, applies=lambda values: values["use_catalog"], implies={"use_catalog": True}),
        FileSlot("tasks", "tasks", "Tasks", "task,slot,count,accepts. A slot accepts names joined by |, or a rule."),
    ),
    SETTINGS,
    _answer,
    lambda values: load(values["method"]),
    _choices,
    (Study("experiment", "the paper's Figures 4 and 5, on synthetic batches", studies.experiment),),
)
