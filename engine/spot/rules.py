"""A policy as a table that a person or a script can follow."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.spot.policy import Policy
from engine.spot.problem import tidy_gb


def _ranges(policy: Policy, hour: Ints | int, limit: Floats) -> tuple[Floats, Floats]:
    """The starts and ends of the price ranges in which to rent, by state, band and part. A range may be empty.

    A band has two parts: up to the bid, rented on spot, and above it, rented on demand.
    """
    market, chain = policy.market, policy.chain
    assert market is not None
    rate, bid = market.interruption_rate, policy.bids[hour, None] * (1 + 2e-9)
    low, high = np.append(chain.prices[0], chain.edges), np.append(chain.edges, np.inf)
    dearest = (limit - rate * market.on_demand) / max(1 - rate, 1e-12)
    starts = np.stack([low + np.zeros(limit.shape), np.maximum(low, bid) + np.zeros(limit.shape)], axis=2)
    ends = [np.minimum(np.minimum(high, bid), dearest), np.where(limit > market.on_demand, high, 0)]
    return starts, np.stack(ends, axis=2)


def possible_states(policy: Policy) -> list[Ints]:
    """The states that each hour can start in, at any prices, even those that the model gives no chance."""
    states = [np.zeros(1, np.int64)]
    for t in range(policy.problem.hours - 1):
        rows = states[t] - policy.lowest[t]
        starts, ends = _ranges(policy, t, policy.limits[t][rows])
        waits = (policy.limits[t][rows] < np.inf).any(axis=1)
        rents = (starts < ends).any(axis=2)
        states.append(np.union1d(states[t][waits], policy.targets[t][rows][rents]))
    return states


def rent_rules(policy: Policy) -> pd.DataFrame:
    """One row for each hour, stock and range of prices in which to rent. In any other case, wait.

    A range runs from `price_from` up to `price_below`, which is NaN for no limit.
    """
    problem, possible = policy.problem, possible_states(policy)
    hour = np.repeat(np.arange(problem.hours), list(map(len, possible)))
    state = np.concatenate(possible)
    limit, target = (
        np.concatenate([rows[t][states - policy.lowest[t]] for t, states in enumerate(possible)])
        for rows in (policy.limits, policy.targets)
    )
    starts, ends = _ranges(policy, hour, limit)
    row, band, part = np.nonzero(starts < ends)
    start, end, goal = starts[row, band, part], ends[row, band, part], target[row, band]
    # Ranges that touch, with the same state and target, become one rule.
    differs = (row[1:] != row[:-1]) | (goal[1:] != goal[:-1]) | (start[1:] > end[:-1])
    opens = np.append(True, differs)[: len(row)]
    closes = np.roll(opens, -1)
    end, row, goal = end[closes], row[opens], goal[opens]
    made = policy.levels[state[row]]
    drawn_before = np.append(-problem.initial_stock, problem.drawn)
    return pd.DataFrame(
        {
            "hour": hour[row] + 1,
            "stock_gb": tidy_gb(made - drawn_before[hour[row]]),
            "price_from": np.where(start > policy.chain.prices[0], start, 0)[opens],
            "price_below": np.where(np.isinf(end), np.nan, end),
            "produce_gb": (policy.levels[goal] - made).round(9),
        }
    )
