"""What the spot report, studies and charts draw on, besides the plan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.result import Result
from engine.questions.answer import Answer
from engine.spot.policy import Policy
from engine.spot.prices import SpotMarket
from engine.spot.problem import HourlyAverages
from engine.spot.rules import rent_rules
from engine.spot.tree import TreePlan

OURS, UNPLANNED, ON_DEMAND = "This plan", "Just in time", "Just in time, on demand"
SpotPlan = Policy | TreePlan


@dataclass(frozen=True, eq=False)
class PolicyRules:
    """A policy with the market that it is for, and its table from `rent_rules`."""

    policy: Policy
    market: SpotMarket
    table: pd.DataFrame


@dataclass(frozen=True, eq=False)
class SpotAnalysis:
    """A plan's market, and what it is compared with.

    Attributes:
        market: None if the prices are known.
        bids: By hour. Empty if the prices are known.
        compared: The plan and its baselines by name: OURS, UNPLANNED and, if that price is known, ON_DEMAND.
        rules: None unless the plan is a policy.
    """

    market: SpotMarket | None
    bids: Floats
    compared: dict[str, HourlyAverages]
    rules: PolicyRules | None


SpotAnswer = Answer[SpotPlan, SpotAnalysis]


def analyse_plan(result: Result[SpotPlan], market: SpotMarket | None, on_demand: float | None) -> SpotAnalysis:
    plan, problem = result.plan, result.plan.problem
    compared = {OURS: plan.course, UNPLANNED: HourlyAverages.of(problem, problem.just_in_time, _mean_rents(plan))}
    if on_demand:
        compared[ON_DEMAND] = HourlyAverages.of(problem, problem.just_in_time, on_demand)
    if market is None:
        return SpotAnalysis(None, np.zeros(0), compared, None)
    rules = PolicyRules(plan, market, rent_rules(plan)) if isinstance(plan, Policy) else None
    return SpotAnalysis(market, result.details["bids"], compared, rules)


def _mean_rents(plan: SpotPlan) -> Floats:
    if isinstance(plan, Policy):
        return plan.chain.mean_rents(plan.rents)
    return np.bincount(plan.tree.hour, plan.tree.chance * plan.tree.rent).astype(float)
