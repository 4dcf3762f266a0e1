"""Periodic packing as the command line and the dashboard offer it."""

from __future__ import annotations

from engine.core.budget import Budget, Listener
from engine.inputs.providers.catalog import Catalog
from engine.packing.methods import load
from engine.packing.traces import Fit, Replay, replay
from engine.questions.answer import Answer
from engine.questions.files import FileSlot
from engine.questions.packing import catalog as machines
from engine.questions.packing.analysis import BY_PEAK, OURS, PackingAnalysis
from engine.questions.packing.choosing import Packing, pack_node, with_patterns
from engine.questions.packing.nodes import Problems, node_rules, node_size
from engine.questions.packing.options import NO_CURRENCY, SETTINGS, PackingOptions, jobs_from, node_is
from engine.questions.packing.remarks import notes_on, warnings_on
from engine.questions.packing.report import report
from engine.questions.packing.studies import STUDIES
from engine.questions.packing.today import Baseline, is_usual_node
from engine.questions.packing.type_choice import TypeChoice, choose_type
from engine.questions.packing.workloads import Workloads, workloads_of
from engine.questions.planner import Data, UntypedPlanner
from engine.questions.settings import Values, typed


def _answer(data: Data, values: Values, progress: Listener | None) -> Answer:
    options = typed(PackingOptions, values)
    budget, catalog = Budget(options.time_limit, progress), data.get("offers")
    workloads = workloads_of(data, options)
    facts, warnings, notes = workloads.facts, list(workloads.warnings), list(workloads.notes)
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
    elif facts:
        baseline = Baseline(data["cluster"], facts, catalog, problem, node_cost)
        today = baseline.today(budget.part(0.3), options.seed)
        warnings, notes = warnings + baseline.warnings, notes + baseline.notes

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
        by_peak_type=choice.by_peak,
    )
    return report(packing.result, analysis, warnings + warnings_on(analysis), notes + notes_on(analysis))


def _pack(
    workloads: Workloads, catalog: Catalog | None, options: PackingOptions, budget: Budget, notes: list[str]
) -> TypeChoice:
    problems = Problems(workloads, node_rules(options, workloads.facts, notes, catalog), options)
    share = 0.8 if options.fewest_patterns or workloads.facts else 0.95  # the rest is for patterns and today's nodes
    if catalog is None:
        problem = problems.on(*node_size(options, workloads.facts))
        return TypeChoice(pack_node(problem, workloads.fit, options, budget, share))
    types = machines.node_types(catalog, options, any(job.memory for job in workloads.jobs), notes)
    return choose_type(types, problems, budget, share)


def _replays(packing: Packing, fit: Fit | None) -> dict[str, Replay]:
    if fit is None or not fit.unseen.size:
        return {}
    plan = packing.result.plan
    room = plan.problem.capacity - plan.problem.overhead_cpu
    return {name: replay(fit, placed, room) for name, placed in {OURS: plan.placement, **packing.rivals}.items()}


def _choices(data: Data) -> dict[str, list[str]]:
    return {"families": machines.families(data["offers"])} if "offers" in data else {}


PLANNER = UntypedPlanner(
    "pack",
    "Periodic packing",
    "Which machines, how many, and what do I change?",
    (
        FileSlot(
            "jobs",
            "jobs",
            "Jobs",
            "job,tasks,mean,amplitude,peak_hour, with optional memory, noise and max_per_node.",
            False,
            jobs_from("jobs"),
            {"source": "jobs"},
        ),
        FileSlot(
            "traces",
            "traces",
            "CPU traces",
            "timestamp,job,cpu; one column a job; one file a job; or Prometheus range replies.",
            False,
            jobs_from("traces"),
            {"source": "traces"},
        ),
        FileSlot(
            "offers",
            "offers",
            "Prices",
            "A price catalog, in place of a capacity. Its on-demand machines are tried as the node.",
            False,
            node_is("catalog"),
            {"node_from": "catalog"},
        ),
        FileSlot(
            "cluster",
            "cluster",
            "Cluster",
            "Workloads, DaemonSets and nodes, from kubectl get ... -o json.",
            False,
            jobs_from("traces", "requests"),
            starts_empty=True,
        ),
    ),
    SETTINGS,
    _answer,
    lambda _: load("auto"),
    _choices,
    STUDIES,
)
