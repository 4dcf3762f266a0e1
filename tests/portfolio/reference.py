"""Bills worked out one hour at a time in plain Python, apart from the engine."""

from itertools import pairwise

import numpy as np

from tests.portfolio.builders import COMMITMENTS, KINDS, LIST_PRICES


def cost_by_hand(problem, counts):
    """The cost and the upfront cash of buying `counts[name, month]` steps, months counted from 0."""
    tariff, cost, cash = problem.tariff, 0.0, 0.0
    worth = [(1 + problem.cost_of_capital) ** (-month / 12) for month in range(10)]
    for month, amounts in enumerate(problem.usage.months):
        unpaid = {pool: [] for pool in problem.usage.pools}
        for hour in amounts[:, 0].T:
            left = dict(zip(problem.usage.pools, hour, strict=True))
            for c in sorted(tariff.commitments, key=lambda c: KINDS.index(c.kind)):
                purse = sum(counts[c.name, m] * c.step for m in range(month + 1) if month - m < c.term_months)
                held = [h for h in problem.held if h.commitment == c.name and h.starts_in <= month < h.months_left]
                purse += sum(holding.hourly_commitment for holding in held)
                by_discount = c.pool_order == "discount"
                for pool in sorted(c.rates, key=lambda p: c.rates[p] / (tariff.list_prices[p] if by_discount else 1)):
                    served = min(left[pool], purse / c.rates[pool])
                    left[pool], purse = left[pool] - served, purse - served * c.rates[pool]
            for pool, amount in left.items():
                unpaid[pool].append(amount)
        for pool, hours in unpaid.items():
            bill = tariff.list_prices[pool] * by_layers(hours, tariff.sustained_use.get(pool, (1, 1, 1)))
            cost += 730 * worth[month] * (1 - problem.on_demand_discount) * bill
        for c in tariff.commitments:
            whole = 730 * c.term_months * c.step * counts[c.name, month]
            term = worth[month : month + c.term_months]
            value = whole * (c.upfront_share * term[0] + (1 - c.upfront_share) * np.mean(term))
            cost += value * (sum(term[: problem.months - month]) / sum(term) if problem.pro_rata else 1)
            cash += whole * c.upfront_share
    return cost, cash


def by_layers(hours, shares):
    """Mean usage as Google bills it: each layer pays `shares[k]` for its k-th hour. One share a reading."""
    levels = sorted({0, *hours})
    layers = pairwise(levels)
    return sum((top - base) * sum(shares[: sum(h >= top for h in hours)]) for base, top in layers) / len(hours)


def on_demand_by_hour(usage, sums):
    """What is left on demand in each hour, under these sums an hour."""
    bills = []
    for hour in usage.to_dict("records"):
        for name, (*_, rates) in COMMITMENTS.items():
            purse = sums.get(name, 0)
            for pool in sorted(hour.keys() & rates.keys(), key=lambda pool: rates[pool] / LIST_PRICES[pool]):
                paid = min(hour[pool], purse / rates[pool])
                hour[pool] -= paid
                purse -= paid * rates[pool]
        bills.append(sum(LIST_PRICES[pool] * amount for pool, amount in hour.items()))
    return np.array(bills)


def monthly_on_demand(usage, sums):
    return 730 * on_demand_by_hour(usage, sums).mean()


def monthly_saving(usage, bought, held=None, on_demand_share=1.0, fee_share=1.0):
    held = held or {}
    both = {name: held.get(name, 0) + bought.get(name, 0) for name in COMMITMENTS}
    avoided = monthly_on_demand(usage, held) - monthly_on_demand(usage, both)
    return on_demand_share * avoided - fee_share * 730 * sum(bought.values())
