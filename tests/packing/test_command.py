"""The pack command with catalogs, units, node rules and patterns."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.inputs.providers.catalog import Catalog
from engine.packing import Job
from engine.questions.packing.planner import PLANNER
from engine.selection.offers import Offer
from tests.packing.builders import HEADER, OFFERS, QUICK, traces

JOBS = ("jobs.csv", "job,tasks,mean,amplitude,peak_hour\nday,4,4,4,14\nnight,4,4,4,2\n")
CHEAP = ("cheap.csv", OFFERS[1] + "bursty,8,1,10,16,yes,x86,EUR\narm,8,1,80,16,no,Arm,EUR\n")


@pytest.mark.parametrize(("overhead", "node_type", "cost"), [(0, "small", 400), (0.5, "big", 920)])
def test_the_cheapest_type_depends_on_the_overhead(pack, overhead, node_type, cost):
    answer = pack("--jobs", JOBS, "--offers", OFFERS, "--overhead-cpu", overhead)
    assert answer["node_type"] == node_type
    assert answer["monthly_cost"] == cost


@settings(max_examples=15)
@given(st.integers(1, 20), st.integers(1, 4), st.integers(1, 8), st.lists(st.integers(50, 400), min_size=3, max_size=3))
def test_the_type_for_equal_tasks_is_the_cheapest_by_counting(tasks, cpu, memory, prices):
    sizes = [(4, 32), (8, 8), (16, 24)]
    offers = [
        Offer(f"m{vcpus}", vcpus, monthly_usage_cost=price, memory_gb=gib)
        for (vcpus, gib), price in zip(sizes, prices, strict=True)
    ]
    data = {"jobs": [Job("web", tasks, cpu, memory=memory)], "offers": Catalog(tuple(offers))}
    costs = [
        math.ceil(tasks / min(offer.capacity // cpu, offer.memory_gb // memory)) * offer.monthly_usage_cost
        for offer in offers
    ]
    assert PLANNER.run(data, {"time_limit": 2}).data["monthly_cost"] == min(costs)


def test_the_headline_gives_the_machine_and_the_catalogs_currency(cli):
    out = cli("pack", "--jobs", JOBS, "--offers", OFFERS).out
    assert out.startswith("Run 8 tasks on 4 nodes of small (8 vCPUs, 16 GiB each), for €400.00 a month:")


def test_packing_by_peak_chooses_its_own_type_before_a_saving_is_claimed(pack):
    offers = ("offers.csv", HEADER + "snug,8,1,100,16,no,x86,EUR\nwide,64,1,500,64,no,x86,EUR\n")
    answer = pack("--jobs", JOBS, "--offers", offers)
    assert answer["monthly_cost"] == 400
    assert answer["money_saved"] == 100  # by peak: one wide, not eight snug


def test_a_node_size_alone_keeps_its_headline(cli):
    out = cli("pack", "--jobs", JOBS, "--capacity", 8, "--node-cost", 100).out
    advice = "Run 8 tasks on 4 nodes: 4 (50%) fewer than sizing every task for its peak. That saves 400.00 a month."
    assert out.splitlines()[0] == advice


@pytest.mark.parametrize(
    ("flags", "chosen"), [((), "arm"), (("--processor", "x86"), "small"), (("--allow-burstable",), "bursty")]
)
def test_filters_decide_which_machines_are_tried(pack, flags, chosen):
    assert pack("--jobs", JOBS, "--offers", CHEAP, *flags)["node_type"] == chosen


def test_an_arm_machine_comes_with_a_warning(cli):
    assert "every image must be built for Arm" in cli("pack", "--jobs", JOBS, "--offers", CHEAP).err


def test_a_catalog_that_holds_no_task_is_refused_with_the_reason(cli):
    huge = ("jobs.csv", "job,tasks,mean,amplitude,peak_hour\nhuge,1,900,0,0\n")
    assert "The largest is big: One task of 'huge' needs 900" in cli("pack", "--jobs", huge, "--offers", OFFERS).err


def test_too_few_machines_to_be_had_leave_no_plan(cli):
    reply = cli(
        "pack", "--jobs", JOBS, "--offers", ("few.csv", "offer,capacity,monthly_usage_cost,max_units\ns,8,1,2\n")
    )
    assert reply.code == 3
    assert "Raise max_units" in reply.err


def test_traces_in_mhz_are_not_packed_on_vcpus(cli):
    reply = cli("pack", "--traces", traces(2500), "--offers", OFFERS)
    assert reply.code == 2
    assert "--load-per-vcpu" in reply.err


def test_traces_that_say_percent_are_refused_even_if_small(cli):
    assert "The traces are in percent" in cli("pack", "--traces", traces(1, "cpu_percent"), "--offers", OFFERS).err


def test_traces_of_no_unit_are_taken_as_vcpus_with_a_warning(cli):
    assert "taken to be in vCPUs" in cli("pack", "--traces", traces(), "--offers", OFFERS, *QUICK).err


def test_a_stated_load_per_vcpu_converts_the_traces(pack):
    assert pack("--traces", traces(2500), "--offers", OFFERS, "--load-per-vcpu", 2500)["monthly_cost"] == 200


def test_a_cap_on_tasks_adds_nodes(pack):
    assert pack("--jobs", JOBS, "--capacity", 16, "--max-tasks", 3)["objective"] == 3


def test_spare_nodes_are_paid_for_and_are_no_saving(pack):
    answer = pack("--jobs", JOBS, "--offers", OFFERS, "--spare-nodes", 1)
    assert answer["monthly_cost"] == 500
    assert answer["nodes_saved"] == 4


def test_the_replay_counts_the_overhead_as_taken(pack):
    name, text = traces()
    rows = pd.read_csv(io.StringIO(text))
    rows.loc[rows["timestamp"] >= "2026-03-07", "cpu"] += 0.5  # 8.4 on a node of two pairs
    answer = pack("--traces", (name, rows.to_csv(index=False)), "--capacity", 10, "--overhead-cpu", 3)
    assert answer["replay"][0]["overload_rate"] == 1


def test_load_with_no_daily_wave_is_packed_on_the_joint_load_with_no_bound(pack):
    times = pd.date_range("2026-03-02", periods=7 * 24, freq="h")
    turns = {f"job{turn}": np.where(np.arange(len(times)) % 4 == turn, 6.0, 1.0) for turn in range(4)}
    file = ("traces.csv", pd.DataFrame({"timestamp": times, **turns}).to_csv(index=False))
    answer = pack("--traces", file, "--capacity", 12)
    assert answer["basis"] == "joint"
    assert answer["objective"] == 1
    assert answer["lower_bound"] is None
    assert any("its risk is the share of all readings" in note for note in answer["notes"])


def test_the_fewest_patterns_are_offered_and_can_be_adopted(pack):
    words = ("--jobs", ("jobs.csv", "job,tasks,mean,amplitude,peak_hour\nweb,10,1,0,0\n"), "--capacity", 3)
    words += ("--method", "best-fit", "--node-cost", 70)
    offer = {"patterns": 1, "extra_nodes": 1, "extra_cost": 70, "adopted": False}
    assert pack(*words)["fewest_patterns"] == offer
    assert pack(*words, "--fewest-patterns")["configurations"] == [{"nodes": 5, "tasks": {"web": 2}}]


def test_resource_selection_buys_the_plans_nodes_from_its_demand(cli):
    offers = (Offer("small", 8, monthly_usage_cost=100),)
    answer = PLANNER.run({"jobs": [Job("web", 6, 4)], "offers": Catalog(offers)}, {})
    demand = ("demand.csv", answer.analysis.demand.to_csv(index=False))
    assert cli("select", "--offers", OFFERS, "--demand", demand, "--json").json()["objective"] == 12 * 3 * 100


THREE_HALVES = ("jobs.csv", "job,tasks,mean,amplitude,peak_hour\nweb,3,4,0,0\n")


def test_the_fewest_patterns_keep_to_the_machines_that_can_be_had(pack):
    offers = ("offers.csv", "offer,capacity,term_months,monthly_usage_cost,max_units\nsmall,8,1,100,2\n")
    assert pack("--jobs", THREE_HALVES, "--offers", offers, "--fewest-patterns")["objective"] == 2


def test_the_chosen_types_row_follows_the_fewest_patterns(pack):
    answer = pack("--jobs", THREE_HALVES, "--offers", OFFERS, "--fewest-patterns")
    assert answer["node_types"][0]["monthly_cost"] == answer["monthly_cost"] == 300


def test_memory_in_mib_is_not_exported_as_gib(cli, tmp_path):
    jobs = ("jobs.csv", "job,tasks,mean,amplitude,peak_hour,memory\nweb,3,1,0,0,512\n")
    reply = cli("pack", *QUICK, "--jobs", jobs, "--capacity", 4, "--memory", 16384, "--kubernetes", tmp_path / "a.yaml")
    assert "does not look like GiB" in reply.err


def test_a_single_node_comes_with_a_warning(cli):
    jobs = ("jobs.csv", "job,tasks,mean,amplitude,peak_hour\nweb,3,1,0,0\n")
    assert "stops if it fails" in cli("pack", *QUICK, "--jobs", jobs, "--offers", OFFERS).err
