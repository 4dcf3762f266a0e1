"""Periodic packing as the command line and the dashboard offer it."""

from __future__ import annotations

from engine.core.budget import Budget, Listener
from engine.inputs.providers.catalog import Catalog
from engine.packing.methods import load
from engine.packing.traces import Fit, Replay, replay
from engine.questions.packing import catalog as machines
from engine.questions.packing.analysis import BY_PEAK, OURS, PackingAnalysis, PackingAnswer
from engine.questions.packing.choosing import ComparedPacking, pack_node, with_patterns
from engine.questions.packing.files import PackingFiles
from engine.questions.packing.nodes import ProblemBuilder, node_rules, node_size
from engine.questions.packing.options import NO_CURRENCY, PackingOptions
from engine.questions.packing.remarks import notes_on, warnings_on
from engine.questions.packing.report import report
from engine.questions.packing.studies import BOUNDS, KUBERNETES
from engine.questions.packing.today import TodaysNodeCounter, is_usual_node
from engine.questions.packing.type_choice import TypeChoice, choose_type
from engine.questions.packing.workloads import JobsToPack, workloads_of
from engine.questions.planner import Planner


def _answer(files: PackingFiles, options: PackingOptions, progress: Listener | None) -> PackingAnswer:
    budget = Budget(options.time_limit, progress)
    catalog = files.offers
    workloads = workloads_of(files, options)
    facts = workloads.facts
    warnings = list(workloads.warnings)
    notes = list(workloads.notes)
    choice = _pack(workloads, catalog, options, budget, notes)
    types, problem = choice.rows, choice.packing.result.plan.problem

    node_type, node_cost = "", options.node_cost
    currency = "" if options.cost_currency == NO_CURRENCY else options.cost_currency
    if catalog:
        node_type, node_cost, currency = types[0].name, types[0].node_cost, catalog.currency
        warnings += machines.machine_warnings(catalog, types, options)
    elif facts and len(facts.node_types_today) == 1 and is_usual_node(problem, facts):
        node_type = next(iter(facts.node_types_today))

    today = None
    if facts and options.replicas > 1 and workloads.fit:
        notes.append("With more tasks for each trace than run today, the plan is not compared with today's cluster.")
    elif facts and files.cluster is not None:
        baseline = TodaysNodeCounter(files.cluster, facts, catalog, problem, node_cost)
        today = baseline.today(budget.part(0.3), options.seed)
        warnings += baseline.warnings
        notes += baseline.notes

    packing, patterns = with_patterns(choice.packing, options, budget, choice.max_nodes)
    analysis = PackingAnalysis(
        plan=packing.result.plan,
        basis=packing.basis,
        trials=packing.trials,
        fit=workloads.fit,
        replays=_replays(packing, workloads.fit),
        risk=options.risk / 100,
        nodes_by_peak=packing.rivals[BY_PEAK].nodes + problem.spare_nodes,
        node_type=node_type,
        node_cost=node_cost,
        currency=currency,
        in_vcpus=bool(catalog or facts or options.load_per_vcpu),
        types=choice.rows_for(packing.result.plan.objective),
        today=today,
        patterns=patterns,
        facts=facts,
        iterations=tuple(packing.result.details.get("iterations", ())),
        by_peak_type=choice.by_peak,
    )
    return report(packing.result, analysis, warnings + warnings_on(analysis), notes + notes_on(analysis))


def _pack(
    workloads: JobsToPack, catalog: Catalog | None, options: PackingOptions, budget: Budget, notes: list[str]
) -> TypeChoice:
    problems = ProblemBuilder(workloads, node_rules(options, workloads.facts, notes, catalog), options)
    share = 0.8 if options.fewest_patterns or workloads.facts else 0.95  # the rest is for patterns and today's nodes
    if catalog is None:
        problem = problems.on(*node_size(options, workloads.facts))
        return TypeChoice(pack_node(problem, workloads.fit, options, budget, share))
    types = machines.node_types(catalog, options, any(job.memory for job in workloads.jobs), notes)
    return choose_type(types, problems, budget, share)


def _replays(packing: ComparedPacking, fit: Fit | None) -> dict[str, Replay]:
    if fit is None or not fit.unseen.size:
        return {}
    plan = packing.result.plan
    room = plan.problem.capacity - plan.problem.overhead_cpu
    return {name: replay(fit, placed, room) for name, placed in {OURS: plan.placement, **packing.rivals}.items()}


def _choices(files: PackingFiles) -> dict[str, list[str]]:
    return {} if files.offers is None else {"families": machines.families(files.offers)}


def _load(_: PackingOptions) -> None:
    load("auto")  # whatever the method, auto makes the packing by peak that it is compared with


PLANNER = Planner(
    "pack",
    "Periodic packing",
    "Which machines, how many, and what do I change?",
    PackingFiles,
    PackingOptions,
    _answer,
    _load,
    _choices,
    (BOUNDS, KUBERNETES),
)
