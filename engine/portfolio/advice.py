"""Advice on a forecast: buy now only what is worth buying now, given that the user plans again next month."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.budget import Budget
from engine.core.result import UncheckedResult
from engine.portfolio.auto import WARM_UPS, PortfolioSearch
from engine.portfolio.future import Caution
from engine.portfolio.plan import Plan
from engine.portfolio.problem import Problem
from engine.portfolio.relaxation import SmoothCostModel
from engine.portfolio.rounding import whole_steps, within_cash_cap
from engine.uncertainty.plan import tail_weights

WORTH_A_PURCHASE = 0.05  # expected growth below this share of the sum in force waits for a later month
DELAY_CHARGE = 0.01  # the share of its saving that capped cash is charged for each month it waits, up to a year


def advise(problem: Problem, budget: Budget) -> UncheckedResult[Plan]:
    """The cautious plan, with a bound on every plan fixed today. Its gap is mostly the price of that caution."""
    cautious = cautious_search(problem, budget.part(0.7))
    trend = _caution(problem).trend
    bought = _with_expected_growth(problem, cautious.best[:, : problem.months], trend[: problem.months])
    budget.report("Bounding the forecast's cost")
    bounding = PortfolioSearch(SmoothCostModel.of(problem), budget, start=bought)
    bounding.descend(budget.part(0.4), stages=(0.03,), warm_ups=())
    return UncheckedResult(Plan(problem, bought), bounding.bound, timed_out=cautious.hurried)


def cautious_search(problem: Problem, budget: Budget) -> PortfolioSearch:
    """Find the cheapest purchases for the usage without its growth, with narrow commitments charged for their risk."""
    caution = _caution(problem)
    cautious = replace(problem, usage=replace(problem.usage, months=caution.months), pro_rata=True)
    relaxation = SmoothCostModel.of(cautious)
    prices = cautious.prices / _staying(relaxation, caution.staying)
    run = PortfolioSearch(replace(relaxation, prices=prices, odds=_odds(cautious)), budget, proving=False)
    run.descend(budget.part(0.8), stages=(0.01,))
    if run.relaxation.cash_price_at(run.relaxed) > 0:
        run = _spending_sooner(run, budget.part(0.7))
    run.round(budget)
    return run


def _spending_sooner(run: PortfolioSearch, budget: Budget) -> PortfolioSearch:
    """Search on with scarce cash dearer the later it is spent.

    Cash under a cap saves about as much in any month, so the search alone would dribble it out over years.
    """
    relaxation, problem = run.relaxation, run.problem
    delay = DELAY_CHARGE * np.minimum(np.arange(problem.months), 12)
    charges = relaxation.cash_price_at(run.relaxed) * np.outer(problem.upfront, delay)
    charged = replace(relaxation, prices=relaxation.prices + charges)
    sooner = PortfolioSearch(charged, run.budget, start=run.relaxed, proving=False)
    sooner.descend(budget, stages=(0.01,), warm_ups=WARM_UPS[:1])
    sooner.hurried |= run.hurried
    return sooner


def _caution(problem: Problem) -> Caution:
    if problem.usage.caution is None:
        raise ValueError("Advice needs a forecast.")
    return problem.usage.caution


def _staying(relaxation: SmoothCostModel, staying: Floats) -> Floats:
    """By commitment and month of purchase, the share of its term for which its pools are expected to stay."""
    problem, biller = relaxation.problem, relaxation.biller
    weights = np.zeros((len(problem.terms), len(staying)))
    usage = np.mean([month.mean(axis=(1, 2)) for month in relaxation.months], axis=0)
    weights[biller.owners, biller.pools] = biller.rates * usage[biller.pools] + 1e-300
    chance = weights @ staying / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    flexible = np.array([commitment.kind == "compute-plan" for commitment in problem.tariff.ordered], bool)
    chance[flexible | ~weights.any(axis=1)] = 1
    # Later purchases get today's share. Their own terms are cut short by the horizon, and would look safer.
    share = problem.over_terms(chance)[:, 0] / np.minimum(problem.terms, problem.months)
    return np.asarray(share[:, None])


def _odds(problem: Problem) -> list[Floats] | None:
    """By month, each scenario's weight. Risk aversion favours those with least usage, where a commitment loses most."""
    later = problem.usage.months[1:]
    if not problem.risk_aversion or not later:
        return None
    spend = sum(problem.biller.list_prices @ month.mean(axis=2) for month in later)
    worst = tail_weights(-np.asarray(spend))
    odds = (1 - problem.risk_aversion) / len(worst) + problem.risk_aversion * worst
    return [np.ones(1)] + [odds] * len(later)


def _with_expected_growth(problem: Problem, bought: Floats, trend: Floats) -> Floats:
    """Add the later purchases that keep up with the trend, which the cautious usage leaves out."""
    in_force = problem.in_force(bought)
    wanted = in_force + (problem.held_sums + in_force) * (trend - 1) * (in_force > 0)
    later = bought.copy()
    for month in range(1, problem.months):
        later[:, month] = 0
        lacking = wanted[:, month] - problem.in_force(later)[:, month]
        due = (bought[:, month] > 0) | (lacking > WORTH_A_PURCHASE * wanted[:, month])
        later[:, month] = np.where(due, np.maximum(lacking, 0), 0)
    return within_cash_cap(problem, whole_steps(problem, later))
