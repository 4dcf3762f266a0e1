"""Scenarios for the months after a history."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError, check_number
from engine.core.text import clip, number
from engine.portfolio.changes import Change, changed, pools_after
from engine.portfolio.future import LONGEST_HORIZON, Caution, FutureUsage
from engine.portfolio.history import RECENT_DAYS, monthly_means, recent_usage
from engine.portfolio.replacement import replacement_rates, staying_chance
from engine.portfolio.settlement import biller_for
from engine.portfolio.tariff import Tariff
from engine.portfolio.usage import Usage
from engine.uncertainty.futures import draw_futures, summing_to, trend_ahead
from engine.uncertainty.levels import USUAL_ERROR, fit_levels

FEWEST_DAYS = 13.5  # two weeks, less the hours that a bill may lack at either end
MOST_SCENARIOS, FEWEST_SCENARIOS, POOL_SCENARIOS = 64, 20, 1_200
READINGS = 4  # of each scenario and month: one from each quarter of the hours, ranked by spend


def forecast(
    history: Usage,
    tariff: Tariff,
    months: int = 36,
    *,
    changes: Sequence[Change] = (),
    sure_months: Mapping[str, int] | None = None,
    seed: int = 0,
    usual_error: float = USUAL_ERROR,
) -> FutureUsage:
    """Equally likely scenarios of the months after `history`.

    Args:
        history: Two weeks of usage or more.
        tariff: Its list prices weigh the pools, and its longest term says how far today's purchase must look.
        months: The plan's horizon.
        changes: What is known to happen, on top of the forecast.
        sure_months: By pool, the months for which it is sure neither to shrink nor to be replaced.
        seed: The same seed gives the same scenarios.
        usual_error: The one-month forecast error to expect before the history shows its own: 0.1 is about 10%.

    Returns:
        The usage for a `Problem`, starting in the month after the history's last reading.

    Raises:
        InputError: The history is too short, a number is out of range, or a pool is unknown or has no price.
    """
    pools, sure_months = pools_after(history.pools, changes), sure_months or {}
    _check(history, months, sure_months, pools)
    history = history.only(pools)
    prices = biller_for(tariff, pools).list_prices
    recent = recent_usage(history, prices)
    spend = monthly_means(history) * prices[:, None]
    spend[:, -1] = recent.amounts.mean(axis=1) * prices
    ahead = max([months, *(commitment.term_months for commitment in tariff.commitments if commitment.for_sale)])

    scenarios = int(np.clip(POOL_SCENARIOS // len(pools), FEWEST_SCENARIOS, MOST_SCENARIOS))
    scenarios -= scenarios % 2  # they come in mirrored pairs
    rng = np.random.default_rng(seed)
    expected, cautious, trend = _factors(spend, usual_error, rng, scenarios, ahead)
    sure = np.array([sure_months.get(pool, 0) for pool in pools], float)
    # Cutting off only the falls would raise the mean, so a pool that is sure to stay follows its median.
    stays = (np.arange(ahead) < sure[:, None])[:, None]
    expected = np.where(stays, np.maximum(np.median(expected, axis=1, keepdims=True), 1), expected)
    cautious = np.where(stays, 1.0, cautious)

    ranked = recent.amounts[:, np.argsort(prices @ recent.amounts, kind="stable")]
    samples = [_sample(ranked, rng, scenarios) for _ in range(ahead)]

    def usage_in(month: int, factors: Floats) -> Floats:
        return changed(samples[month] * factors[:, :, month, None], pools, changes, month + 1)

    family = _families(tariff, pools)
    by_family = np.array([spend[family == place].sum(axis=0) for place in range(family.max() + 1)])
    # Today's purchase must pay at once: on the last 30 days, or on less if next month looks quieter.
    next_month = np.median(spend[:, -1] @ cautious[:, :, 0]) / max(spend[:, -1].sum(), 1e-300)
    first = recent.amounts * min(next_month, 1)
    caution = Caution(
        (changed(first[:, None, :], pools, changes, 1), *(usage_in(month, cautious) for month in range(1, ahead))),
        staying_chance(replacement_rates(by_family)[family], sure, ahead),
        trend,
    )
    plain = tuple(usage_in(month, expected) for month in range(months))
    return FutureUsage(history.next_month, pools, plain, recent, caution, history.last_days(RECENT_DAYS))


def _check(history: Usage, months: int, sure_months: Mapping[str, int], pools: Sequence[str]) -> None:
    if history.days < FEWEST_DAYS:
        fault = f"The usage covers {number(round(history.days, 1))} days, which cannot show even a weekly pattern."
        raise InputError(fault, "Give at least two weeks.")
    if months not in range(1, LONGEST_HORIZON + 1):
        raise InputError(f"The horizon is {months:g} months.", f"Give a whole number from 1 to {LONGEST_HORIZON}.")
    for pool, sure in sure_months.items():
        if pool not in pools:
            raise InputError(f"'{clip(pool)}' is sure to stay, but has no usage.", "Check its name.")
        check_number(sure, "sure_months", clip(pool))


def _factors(
    spend: Floats, usual_error: float, rng: np.random.Generator, scenarios: int, months: int
) -> tuple[Floats, Floats, Floats]:
    """Draw how usage may change, as factors on the last month's.

    The total is forecast beside the pools, and they are made to add up to it, since it is the steadier series.

    Returns:
        The factors by pool, scenario and month, the same without growth, and the expected trend by month.
    """
    running = spend[:, -1] > 0
    factors = np.ones((2, len(spend), scenarios, months))
    if not running.any():
        return factors[0], factors[1], np.ones(months)
    series = spend.sum(axis=0, keepdims=True)
    if len(spend) > 1:
        series = np.vstack([series, spend[running]])
    model = fit_levels(series, usual_error)
    futures = draw_futures(model, rng, scenarios, months)
    for place, total in enumerate((futures.levels[0], futures.without_growth[0])):
        parts = summing_to(futures.levels[1:], total, model.typical_error[1:]) if len(spend) > 1 else total
        factors[place, running] = parts / spend[running, -1, None, None]
    rise = trend_ahead(model, months)[0]
    return factors[0], factors[1], np.exp(np.maximum(rise - rise[0], 0))


def _sample(ranked: Floats, rng: np.random.Generator, scenarios: int) -> Floats:
    """A few readings for each scenario, by pool, scenario and reading. Together they keep each pool's mean."""
    slots = rng.permutation(scenarios)[:, None] + scenarios * np.arange(READINGS)
    slots = rng.permuted(slots, axis=1) + rng.uniform(size=slots.shape)
    sample = ranked[:, (slots / slots.size * ranked.shape[1]).astype(np.int64)]
    drawn, wanted = sample.mean(axis=(1, 2)), ranked.mean(axis=1)
    # A rare burst that the sample caught or missed must not rescale a pool's steady base.
    correction = np.divide(wanted, drawn, out=np.ones(len(drawn)), where=drawn > 0).clip(0.98, 1.02)
    return np.ascontiguousarray(sample * correction[:, None, None])


def _families(tariff: Tariff, pools: Sequence[str]) -> Ints:
    """A number for each pool, shared by those that one reservation or family plan can cover."""
    place = {pool: place for place, pool in enumerate(pools)}
    family: Ints = np.arange(len(pools))
    for commitment in tariff.commitments:
        if commitment.kind != "compute-plan":
            members = family[[place[pool] for pool in commitment.rates if pool in place]]
            family[np.isin(family, members)] = members.min(initial=len(pools))
    return np.unique(family, return_inverse=True)[1]
