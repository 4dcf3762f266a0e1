from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, NoPlanError
from engine.spot import History, Problem, SpotMarket, dynamic, solve
from engine.spot.problem import HourlyAverages
from engine.spot.rules import rent_rules


@st.composite
def problems(draw, longest=5):
    tenths = draw(st.lists(st.integers(0, 6), min_size=1, max_size=longest))
    capacity = draw(st.sampled_from([None, 0.6, 0.7, 1.0]))
    return Problem(
        np.array(tenths) / 10,
        draw(st.sampled_from([0, 0.05, 0.3])),
        0.05,
        0.17,
        draw(st.sampled_from([0, 0.3, 0.9])),
        capacity,
    )


@st.composite
def markets(draw):
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    history = History(rng.choice([0.05, 0.15, 0.31], 60).repeat(rng.integers(1, 5, 60)))
    model, rate = draw(st.sampled_from(["markov", "independent"])), draw(st.sampled_from([0, 0.2]))
    return SpotMarket(history, 0.4, draw(st.sampled_from([0.01, 0.15, None])), "fixed", model, rate)


def brute_force(problem, next_prices):
    """Tries every amount in tenths of a GB. `next_prices(hour, price)` lists (chance, price, rent)."""
    demand = (problem.demand_gb * 10).round().astype(int)
    most = round((problem.capacity or 4) * 10)

    @cache
    def rest(hour, stock, last):
        if hour == len(demand):
            return 0.0
        return sum(
            chance
            * min(
                (
                    (rent if made else 0)
                    + (problem.transfer_in * made + problem.holding * left) / 10
                    + rest(hour + 1, left, price)
                    for made in range(most + 1)
                    if 0 <= (left := stock + made - demand[hour]) <= 40
                ),
                default=np.inf,
            )
            for chance, price, rent in next_prices(hour, last)
        )

    return rest(0, round(problem.initial_stock * 10), None) + problem.transfer_out * problem.demand_gb.sum()


def counted_moves(market):
    past, bid = market.history.prices, market.bid or market.on_demand

    def next_prices(_, last):
        following = past[1:][past[:-1] == (last or past[-1])] if market.price_model == "markov" else past
        prices, counts = np.unique(following, return_counts=True)
        rents = np.where(prices > bid, 0.4, prices + market.interruption_rate * (0.4 - prices))
        return list(zip(counts / counts.sum(), prices, rents, strict=True))

    return next_prices


def test_wagner_and_whitins_example_costs_864():
    demand = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    rents = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
    result = solve(Problem(demand, holding=1), rents)
    assert result.method == "deterministic"
    assert result.objective == 864
    assert result.status == "optimal"


@given(problems(8), st.integers(0, 99))
def test_known_prices_equal_brute_force(solver, problem, seed):
    rents = np.random.default_rng(seed).uniform(0.05, 0.5, problem.hours)
    best = brute_force(problem, lambda hour, _: [(1, None, rents[hour])])
    for method in ("deterministic", "milp"):
        result = solve(problem, rents, method, solver=solver)
        assert result.objective == pytest.approx(best, rel=1e-4)
        assert result.status == "optimal"


@given(problems(), markets())
def test_the_policy_equals_brute_force(problem, market):
    result = solve(problem, market)
    assert result.objective == pytest.approx(brute_force(problem, counted_moves(market)))
    assert result.lower_bound == pytest.approx(result.objective)


@settings(max_examples=15)
@given(problems(4), markets())
def test_the_tree_milp_equals_the_policy(solver, problem, market):
    assert solve(problem, market, "tree", solver=solver).objective == pytest.approx(
        solve(problem, market).objective, rel=1e-4
    )


@given(problems(), markets())
def test_a_coarse_capacity_grid_brackets_the_optimum(problem, market):
    best = solve(problem, market).objective
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dynamic, "MOST_CELLS", 20)
        result = solve(problem, market)
    assert result.lower_bound - 1e-9 <= best <= result.objective + 1e-9


@given(problems(), markets())
def test_the_table_of_rules_says_what_the_policy_does(problem, market):
    policy = solve(problem, market).plan
    rules = rent_rules(policy).fillna({"price_below": np.inf})
    # Prices outside the history once led to stocks that the table had no row for.
    for prices in np.random.default_rng(0).choice([0.001, 0.05, 0.1, 0.15, 0.31, 2], (12, problem.hours)):
        stock = problem.initial_stock
        for t, (price, made) in enumerate(zip(prices, policy.follow(prices), strict=True)):
            here = (rules.hour == t + 1) & np.isclose(rules.stock_gb, stock)
            matching = rules[here & (rules.price_from <= price) & (price < rules.price_below)]
            assert matching.produce_gb.sum() == pytest.approx(made)
            stock += made - problem.demand_gb[t]


@pytest.mark.parametrize("model", ["markov", "independent"])
@pytest.mark.slow
def test_simulated_cost_agrees_with_expected_cost(model):
    rng = np.random.default_rng(0)
    history = History(0.1 * np.exp(np.convolve(rng.normal(0, 0.3, 900), np.ones(4), "valid")))
    problem = Problem(rng.uniform(0, 0.8, 12).round(2), 0.03, 0.05, 0.1, capacity=1.5)
    result = solve(problem, SpotMarket(history, 0.4, 0.25, "fixed", model, 0.1))
    chain, costs = result.plan.chain, []
    for _ in range(1500):
        prices = [None]
        for _ in range(12):
            prices.append(rng.choice(chain.prices, p=chain.after(prices[-1])))
        prices = np.array(prices[1:])
        paid = np.where((prices > 0.25) | (rng.random(12) < 0.1), 0.4, prices)
        costs.append(HourlyAverages.of(problem, result.plan.follow(prices), paid).cost)
    assert abs(np.mean(costs) - result.objective) < 3 * np.std(costs) / np.sqrt(len(costs))


def test_too_little_capacity_names_the_hour():
    with pytest.raises(NoPlanError, match="by hour 2 the demand is 1 GB more"):
        solve(Problem([1, 4], 0.1, capacity=2), 1.0)


def test_a_long_tree_is_refused_with_the_alternative():
    with pytest.raises(InputError, match="use the stochastic method"):
        solve(Problem([1] * 24, 0.1), SpotMarket(History([0.1, 0.2]), 0.4), "tree")
