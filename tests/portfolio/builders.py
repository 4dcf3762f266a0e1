"""Small synthetic fleets, tariffs and problems, and the files that give them."""

import numpy as np
import pandas as pd

from engine.portfolio import Commitment, Holding, Problem, Tariff, Usage, known_usage

KINDS = ["reservation", "family-plan", "compute-plan"]
LIST_PRICES = {"web, east": 1.0, "db": 2.0, "new": 0.8}
# name: kind, term, step, upfront share and rates, in the order in which they apply
COMMITMENTS = {
    "reserved db": ("reservation", 12, 1.2, 1.0, {"db": 1.2}),
    "plan 36": ("compute-plan", 36, 0.001, 0.5, {"web, east": 0.55, "db": 1.3, "new": 0.45}),
    "plan 12": ("compute-plan", 12, 0.001, 0.0, {"web, east": 0.72, "db": 1.5, "new": 0.6}),
}


def history(**pools):
    """Daily usage from 2025-01-01, from each pool's amounts."""
    frame = pd.DataFrame(pools)
    return Usage.from_frame(frame.set_axis(pd.date_range("2025-01-01", periods=len(frame), freq="D")))


def plan_tariff(pools, term=12, rate=0.7, reserved=None):
    """List prices of 1 and one compute plan. With `reserved`, also a reservation for each pool at that rate."""
    commitments = [Commitment("plan", "compute-plan", term, 0.001, dict.fromkeys(pools, rate))]
    if reserved:
        commitments += [Commitment(f"reserved {p}", "reservation", term, reserved, {p: reserved}) for p in pools]
    return Tariff(dict.fromkeys(pools, 1.0), commitments)


def tiny_problem(seed):
    """Two months of three readings, with steps so large that every plan can be tried."""
    rng = np.random.default_rng(seed)
    prices = dict(zip("abc", rng.uniform(0.5, 1.5, 3), strict=True))

    def commitment(kind, pools):
        rates = {pool: prices[pool] * rng.uniform(0.4, 0.9) for pool in pools}
        order = rng.choice(["discount", "smallest"])
        return Commitment(kind, kind, rng.integers(1, 4), 1.0, rates, rng.choice([0, 0.5, 1]), order)

    commitments = [commitment(kind, pools) for kind, pools in zip(KINDS, ["a", "ab", "abc"], strict=True)]
    times = pd.to_datetime([f"2027-0{month}-0{day}" for month in (1, 2) for day in (1, 2, 3)])
    usage = Usage(times, tuple("abc"), rng.integers(0, 3, (3, 6)) * rng.uniform(0.3, 0.55))
    return Problem(
        Tariff(prices, commitments, {"c": (1, 0.7, 0.4)} if rng.random() < 0.3 else {}),
        known_usage(usage),
        held=[Holding(rng.choice(KINDS), rng.uniform(0, 0.6), 2, rng.integers(2))],
        pro_rata=bool(rng.integers(2)),
        cash_cap=rng.choice([None, 0, 1000]),
        cost_of_capital=rng.choice([0, 0.5]),
        on_demand_discount=rng.choice([0, 0.1]),
    )


def fleet(start="2090-01-01", days=92, freq="h", seed=0):
    """Usage with a daily wave. The dates lie far ahead, so that no plan's first month has gone by."""
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=freq, inclusive="left")
    noise = np.random.default_rng(seed).uniform(0, 2, (2, len(times)))
    wave = np.sin(times.hour.to_numpy() * np.pi / 12)
    return pd.DataFrame({"web, east": 20 + 8 * wave + noise[0], "db": 9 + noise[1]}, times).round(3)


def usage_file(usage):
    rows = usage.rename_axis("timestamp").reset_index().melt("timestamp", var_name="pool", value_name="usage")
    return "usage.csv", rows.to_csv(index=False)


def rates_file():
    rows = [("on-demand", "on-demand", 1, None, pool, price, None) for pool, price in LIST_PRICES.items()]
    for name, (kind, term, step, upfront, rates) in COMMITMENTS.items():
        rows += [(name, kind, term, step, pool, rate, upfront) for pool, rate in rates.items()]
    columns = ["commitment", "kind", "term_months", "step", "pool", "rate", "upfront_share"]
    return "rates.csv", pd.DataFrame(rows, columns=columns).to_csv(index=False)


def bought_now(answer):
    return {each["commitment"]: each["hourly_commitment"] for each in answer["purchases"] if each["month"] == 1}


USAGE = fleet(days=90)
RECENT = USAGE.tail(720)
HELD = ("held.csv", "commitment,hourly_commitment,months_left\nplan 12,4,5\n")
