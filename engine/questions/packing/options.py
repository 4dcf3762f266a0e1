"""The settings of the packing question."""

from __future__ import annotations

from dataclasses import dataclass

from engine.core.text import SIGNS
from engine.packing.generator import CAPACITY, CLASSES
from engine.packing.methods import METHODS
from engine.questions.packing import conditions
from engine.questions.settings import setting, settings_of, shared_setting, solver_settings

JOBS, RULES, UNITS = "Jobs and nodes", "Node rules", "Units"
METHOD, TIME_LIMIT, SEED = solver_settings(METHODS, 10.0, 5.0)
NO_CURRENCY = "none"


@dataclass(frozen=True)
class PackingOptions:
    """Everything that the user can set. Percentages are as typed: 5 is five percent."""

    source: str = setting(
        "Jobs come from",
        "choice",
        "jobs",
        "On the command line, --jobs, --traces or --cluster alone settles this.",
        group=JOBS,
        choices={
            "jobs": "A table of jobs",
            "traces": "Measured CPU traces",
            "requests": "A cluster's requests",
            "paper": "The paper's synthetic classes",
        },
        page_default="traces",
        above_files=True,
    )
    paper_class: str = setting(
        "Class",
        "choice",
        "medium-large",
        "100 synthetic jobs, drawn from the seed. The paper's nodes have a capacity of 20.",
        group=JOBS,
        choices=CLASSES,
        only_if=conditions.uses_paper_jobs,
    )
    node_from: str = setting(
        "The node is",
        "choice",
        "size",
        "From a catalog, each on-demand machine is tried as the node.",
        group=JOBS,
        choices={"size": "A size that I give", "catalog": "The cheapest in a catalog", "cluster": "My cluster's own"},
        page_default="catalog",
        picks_files=True,
    )
    capacity: float | None = setting(
        "Node capacity",
        "number",
        None,
        "In the unit of the jobs' load, such as cores.",
        group=JOBS,
        least=1e-9,
        step=4,
        unset="The cluster's",
        page_default=CAPACITY,
        only_if=conditions.uses_given_size,
        unit="in the jobs' unit of load",
    )
    memory: float | None = setting(
        "Node memory",
        "number",
        None,
        "In the unit of the jobs' memory column.",
        group=JOBS,
        least=1e-9,
        step=16,
        unset="The cluster's, or no limit",
        only_if=conditions.uses_given_size,
        unit="in the jobs' unit",
    )
    node_cost: float | None = setting(
        "Cost of a node (a month)",
        "number",
        None,
        "What one node costs you.",
        group=JOBS,
        step=50,
        unset="Not given",
        page_default=500.0,
        only_if=conditions.takes_node_cost,
        unit="money",
    )
    cost_currency: str = setting(
        "Currency",
        "choice",
        NO_CURRENCY,
        "The currency of that cost. It only labels the sums.",
        group=JOBS,
        choices={NO_CURRENCY: "Not stated", **{code: code for code in SIGNS}},
        only_if=conditions.takes_node_cost,
    )
    families: tuple[str, ...] = setting(
        "Machine families",
        "choices",
        [],
        "Only these are tried.",
        group=JOBS,
        unset="All families",
        only_if=conditions.uses_catalog,
    )
    processor: str = setting(
        "Processor",
        "choice",
        "any",
        "Arm machines need images built for Arm.",
        group=JOBS,
        choices={"any": "x86 or Arm", "x86": "x86 only", "arm": "Arm only"},
        page_default="x86",
        only_if=conditions.uses_catalog,
    )
    allow_burstable: bool = setting(
        "Allow burstable machines",
        "switch",
        False,
        "They cannot keep all their vCPUs busy at the listed price, which a packed node does.",
        group=JOBS,
        only_if=conditions.uses_catalog,
    )
    headroom: float = setting(
        "Headroom (%)",
        "number",
        0.0,
        "The share of each node's capacity and memory that stays free.",
        group=JOBS,
        most=95,
        step=5,
        page_default=5.0,  # nodes filled to the brim overload about as often as the risk allows, or a little more
    )
    risk: float = setting(
        "Overload risk (%)",
        "number",
        1.0,
        "On waves, the chance that noise overloads a full node at its daily peak. On the measured joint load, the "
        "share of all readings. For traces, and jobs with a noise column.",
        group=JOBS,
        least=0.001,
        most=50,
        step=0.5,
    )
    fit_days: int | None = setting(
        "Days to fit",
        "whole",
        None,
        "Later days are used to test the packing.",
        group=JOBS,
        least=2,
        most=3660,
        unset="5 days in 7",
        only_if=conditions.uses_traces,
    )
    replicas: int = setting(
        "Tasks for each trace",
        "whole",
        1,
        "Each of them is taken to follow the trace exactly.",
        group=JOBS,
        least=1,
        most=100_000,
        only_if=conditions.uses_traces,
    )
    max_tasks: int | None = setting(
        "Most tasks on a node",
        "whole",
        None,
        "Not counting DaemonSets' pods.",
        group=RULES,
        least=1,
        most=1e9,
        unset="The cluster's, or no limit",
    )
    overhead_cpu: float | None = setting(
        "CPU overhead of a node",
        "number",
        None,
        "Taken off every node for the system and DaemonSets, in the unit of its capacity.",
        group=RULES,
        step=0.1,
        unset="The cluster's, or none",
        unit="in the unit of its capacity",
    )
    overhead_memory: float | None = setting(
        "Memory overhead of a node",
        "number",
        None,
        "Taken off every node for the system and DaemonSets, in the unit of its memory.",
        group=RULES,
        step=0.5,
        unset="The cluster's, or none",
        unit="in the unit of its memory",
    )
    spare_nodes: int = setting(
        "Spare nodes", "whole", 0, "Empty nodes, paid for, that take over from one that fails.", group=RULES, most=1e5
    )
    fewest_patterns: bool = setting(
        "Use the fewest node patterns",
        "switch",
        False,
        "Each pattern is a node pool to run. This costs at most one node or 1% more.",
        group=RULES,
    )
    load_per_vcpu: float | None = setting(
        "Load that fills one vCPU",
        "number",
        None,
        "1 for cores, 100 for percent of one core, or a core's speed for MHz. Loads are divided by it, so capacity "
        "and overhead are then in vCPUs.",
        group=UNITS,
        least=1e-9,
        unset="Not stated",
        only_if=conditions.uses_table_or_traces,
        unit="in the file's unit",
    )
    memory_per_gib: float | None = setting(
        "Memory that fills one GiB",
        "number",
        None,
        "1 for GiB, 1024 for MiB, 1048576 for KiB. The jobs' memory is divided by it, so a node's is then in GiB.",
        group=UNITS,
        least=1e-9,
        unset="Not stated",
        only_if=conditions.uses_table_or_traces,
        unit="in the file's unit",
    )
    method: str = shared_setting(METHOD)
    time_limit: float = shared_setting(TIME_LIMIT)
    seed: int = shared_setting(SEED)


SETTINGS = {declared.name: declared for declared in settings_of(PackingOptions)}
