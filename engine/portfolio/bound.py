"""A cost that no plan can beat, from hourly prices on the commitments.

Give each commitment any price λ ≥ 0 in each hour. However commitments are applied, the on-demand bill is at least
what each pool pays at the least of its list price and λ × rate, less λ × each sum in force. That is the L-shaped cut.
If no purchase is worth more at these prices than it costs, buying cannot lower the cut, and it bounds every plan.
"""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Floats
from engine.portfolio.relaxation import SmoothCostModel


def lower_bound(relaxation: SmoothCostModel, bought: Floats, softness: float) -> float:
    """The bound from the prices that the smooth bill gives at `bought`. It is valid however good those are."""
    problem, biller = relaxation.problem, relaxation.biller
    sums = problem.held_sums + problem.in_force(bought)
    cash_price = relaxation.cash_price_at(bought)
    months = range(problem.months)

    worth = np.column_stack([relaxation.month_bill(t, sums[:, t], softness).worth.sum(axis=1) for t in months])
    worth *= problem.on_demand_weights
    factors = _affordable_factors(relaxation, worth, problem.prices + cash_price * problem.upfront[:, None])

    bound = -cash_price * (problem.cash_cap or 0) - float((factors * worth * problem.held_sums).sum())
    present = relaxation.buyable[:, None] | (problem.held_sums > 0)
    for month in months:  # billed again, since every month's hourly prices together can take gigabytes
        bill = relaxation.month_bill(month, sums[:, month], softness)
        hourly, cheapest = bill.worth * factors[:, month, None], bill.prices
        for commitment, pool, rate in zip(biller.owners, biller.pools, biller.rates, strict=True):
            if present[commitment, month]:
                np.minimum(cheapest[pool], rate * hourly[commitment], out=cheapest[pool])
        usage = relaxation.months[month].reshape(cheapest.shape)
        bound += problem.on_demand_weights[month] * float((cheapest * usage).sum())
    return bound


def _affordable_factors(relaxation: SmoothCostModel, worth: Floats, prices: Floats) -> Floats:
    """By commitment and month, how to scale its hourly prices so that no purchase is worth more than it costs."""
    problem = relaxation.problem
    room = prices / np.maximum(problem.over_terms(worth), prices / 10)
    factors = np.empty(worth.shape)
    for month in range(problem.months):
        serving = np.arange(month + 1) > month - problem.terms[:, None]
        factors[:, month] = np.where(serving, room[:, : month + 1], np.inf).min(axis=1)
    factors[~relaxation.buyable] = 1
    # A higher price only helps the bound where nothing is held.
    return np.where(problem.held_sums > 0, np.minimum(factors, 1), factors)
