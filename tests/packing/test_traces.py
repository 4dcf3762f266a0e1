from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.packing import Problem, solve
from engine.packing.traces import Traces, fit_waves, measured_safety, replay

HOURS = np.arange(0, 168, 0.25)


def noisy_traces(jobs=30, shared=0.0):
    rng = np.random.default_rng(0)
    waves = 4 + 1.5 * np.cos((HOURS - np.linspace(0, 23, jobs)[:, None]) * np.pi / 12)
    load = waves + rng.normal(0, 0.3, waves.shape) + rng.normal(0, shared, len(HOURS))
    return Traces(tuple(map(str, range(jobs))), np.full(jobs, 2), HOURS, load)


def test_the_fit_recovers_a_wave_and_never_sees_the_replayed_days():
    traces = noisy_traces()
    fit = fit_waves(traces)
    job = fit.jobs[-1]
    assert fit.days == 5
    assert job.mean == pytest.approx(4, abs=0.06)
    assert job.amplitude == pytest.approx(1.5, abs=0.06)
    assert job.noise == pytest.approx(0.3, abs=0.06)
    assert job.peak_hour == pytest.approx(23, abs=0.2)
    assert fit.explained[-1] == pytest.approx(0.926, abs=0.02)
    assert fit_waves(replace(traces, load=traces.load + 9 * (HOURS >= 120))).jobs == fit.jobs


@pytest.mark.parametrize("shared", [0, 0.3])
def test_overloads_stay_near_the_risk_even_when_jobs_move_together(shared):
    fit = fit_waves(noisy_traces(shared=shared))
    plan = solve(Problem(fit.jobs, 24, safety=measured_safety(fit, 0.05, 24, 0)), time_limit=1).plan
    loads = plan.placement.counts.toarray().repeat(plan.placement.copies, axis=0) @ fit.unseen
    assert replay(fit, plan.placement, 24).overload_rate == pytest.approx((loads > 24).mean())
    assert (loads > 24).mean() <= 0.06


def test_long_wide_and_separate_files_give_one_packing(cli):
    traces = noisy_traces(3)
    wide = pd.DataFrame(traces.load.T.round(2), columns=list("abc")).assign(
        timestamp=pd.date_range("2027-01-01", periods=672, freq="15min")
    )
    forms = (
        [("wide.csv", wide.to_csv(index=False))],
        [("long.csv", wide.melt("timestamp", var_name="job", value_name="cpu").to_csv(index=False))],
        [*((f"{job}.txt", "".join(f"{cpu} 1\n" for cpu in wide[job])) for job in "abc"), "--step-minutes", 15],
    )
    answers = [
        cli("pack", "--json", "--capacity", 11, "--method", "best-fit", "--traces", *form).json() for form in forms
    ]
    assert answers[0]["objective"] == 2
    assert len({str((a["configurations"], a["safety"])) for a in answers}) == 1


def test_the_command_reports_nodes_and_money_saved(cli):
    jobs = ("jobs.csv", "job,tasks,mean,amplitude,peak_hour\nday,4,5,5,2 pm\nnight,4,5,5,02:00\n")
    answer = cli("pack", "--jobs", jobs, "--capacity", 10, "--node-cost", 100, "--json").json()
    assert answer["configurations"] == [{"nodes": 4, "tasks": {"day": 1, "night": 1}}]
    assert answer["nodes_saved"] == 4
    assert answer["money_saved"] == 400
    assert answer["status"] == "optimal"
    wild = ("jobs.csv", "job,tasks,mean,amplitude,peak_hour\nwild,1,2,3,0\n")
    assert "row 2, column 'amplitude': 'wild'" in cli("pack", "--jobs", wild, "--capacity", 10).err
