"""The decomposition's revision of its bands, against the plain model and brute force."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

from engine.core.budget import Budget
from engine.selection import Demand, Offer, Problem, decomposition, solve
from engine.selection.band_covers import Contract, CoverChooser
from engine.selection.band_revision import revised
from tests.selection.reference import brute_force_cover, plain_optimum, price, problems


def small_problem(seed, limit=None, owed=False, pro_rata=False):
    """Two sizes on four payment plans over eight months, where one machine is a large share of the demand."""
    rng, offers = np.random.default_rng(seed), []
    for capacity in (3.3, 6.7):
        rate = capacity * rng.uniform(9.5, 10.5)
        offers.append(Offer(f"{capacity} on demand", capacity, monthly_usage_cost=rate))
        for term, share, prepaid in ((3, 0.7, 0.5), (8, 0.55, 0.5), (8, 0.52, 1)):
            upfront, rest = rate * share * term * prepaid, rate * share * (1 - prepaid)
            fee, usage_cost = (rest, 0) if owed else (0, rest)
            offers.append(Offer(f"{capacity} {term} {prepaid}", capacity, term, upfront, fee, usage_cost, limit))
    return Problem(offers, Demand.monthly(rng.uniform(5, 30, 8).round(1)), pro_rata)


def first_pass(problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(decomposition, "revised", lambda market, purchases, cost, budget: purchases)
        return solve(problem, "decomposition")


def brute_force_cost(problem, fleet):
    offers = problem.offers
    total = sum(price(offers[offer], start, problem) for offer, start in fleet)
    for month, need in enumerate(problem.demand.peaks):
        available = [math.ceil(need / offer.capacity) if offer.on_demand else 0 for offer in offers]
        for offer, start in fleet:
            if start <= month < start + offers[offer].term_months:
                available[offer] += 1
        capacity, usage_cost = zip(*((offer.capacity, offer.monthly_usage_cost) for offer in offers), strict=True)
        total += brute_force_cover(capacity, usage_cost, available, need)
    return total


@pytest.mark.parametrize(
    ("seed", "terms"), [(2, {}), (5, {}), (8, {"limit": 1}), (3, {"owed": True}), (8, {"pro_rata": True})], ids=str
)
def test_revision_closes_the_gap_that_the_first_pass_leaves(seed, terms):
    problem = small_problem(seed, **terms)
    target = plain_optimum(problem) * 1.003
    assert first_pass(problem).objective > target
    assert solve(problem, "decomposition", time_limit=60).objective <= target


@settings(max_examples=25)
@given(problems())
def test_revision_never_raises_the_cost(problem):
    assume(math.isfinite(plain_optimum(problem)))
    assert solve(problem, "decomposition").objective <= first_pass(problem).objective


@pytest.mark.parametrize("fleet", [(), (Contract(1, 2), Contract(2, 0), Contract(2, 0), Contract(7, 3))])
def test_a_completed_fleet_costs_what_brute_force_finds(fleet):
    problem = small_problem(3)
    found = CoverChooser(problem.market, unmet=1e6).completed(fleet)
    assert found.cost == pytest.approx(brute_force_cost(problem, found.fleet))


def test_the_best_cover_of_a_band_is_the_one_that_brute_force_finds():
    offers = [
        Offer("on demand", 2, monthly_usage_cost=20),
        Offer("small", 3.3, 4, upfront_cost=40, monthly_usage_cost=9),
        Offer("large", 5, 4, upfront_cost=88),
    ]
    problem = Problem(offers, Demand.monthly([10.2, 4.9, 12.1, 8.3]))
    machines = [Contract(1, 0), Contract(2, 0)]
    fleets = [fleet for count in range(6) for fleet in itertools.combinations_with_replacement(machines, count)]
    found = CoverChooser(problem.market, unmet=1e6).completed(())
    assert found.cost == pytest.approx(min(brute_force_cost(problem, fleet) for fleet in fleets))


def test_the_plan_does_not_depend_on_the_seed():
    first, second = (solve(small_problem(4), "decomposition", seed=seed, time_limit=60) for seed in (0, 1))
    assert first.plan.purchases == second.plan.purchases


def test_revision_stops_when_its_budget_ends():
    market = small_problem(1).market
    nothing = np.zeros(market.price.shape, np.int64)
    assert revised(market, nothing, 1e6, Budget(60)).any()
    assert not revised(market, nothing, 1e6, Budget(60, done=lambda: True)).any()


def test_a_revision_cut_short_is_reported():
    assert solve(small_problem(1), "decomposition", time_limit=1e-6).timed_out


def test_a_finished_revision_is_not_reported_as_cut_short():
    assert not solve(small_problem(1), "decomposition", time_limit=60).timed_out


def test_the_reported_bands_add_up_to_the_demand():
    problem = small_problem(1)
    bands = solve(problem, "decomposition").details["bands"]
    assert sum(band.demand for band in bands) == pytest.approx(problem.demand.means)
