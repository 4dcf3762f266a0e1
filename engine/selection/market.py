"""A problem's offers as arrays, and the arithmetic of holding and running them that all methods share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Array, Flags, Floats, Ints
from engine.selection.demand import Demand
from engine.selection.offers import Offer

# Demand short by less than this is rounding, not a shortfall.
SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class Market:
    """The offers as arrays, by offer or by offer and month, with the demand that they must meet."""

    demand: Demand
    pro_rata: bool
    index: Ints  # each offer's place in the problem
    capacity: Floats
    term: Ints
    usage_cost: Floats
    limit: Floats  # max_units, or infinity
    price: Floats  # charged for a purchase in each month, as a present value
    upfront: Floats
    fee: Floats
    cash_cap: float
    discount: float  # what a payment one month later counts for

    @classmethod
    def of(
        cls,
        offers: Sequence[Offer],
        demand: Demand,
        pro_rata: bool,
        cash_cap: float | None = None,
        cost_of_capital: float = 0.0,
    ) -> Market:
        term, months = np.array([offer.term_months for offer in offers]), np.arange(demand.months)
        upfront, fee = np.array([(offer.upfront_cost, offer.monthly_fee) for offer in offers], float).T
        charged = np.minimum(term[:, None], demand.months - months if pro_rata else term[:, None])
        discount = (1 + cost_of_capital) ** (-1 / 12)
        annuity = np.append(0, np.cumsum(discount ** np.arange(term.max())))
        inside = annuity[charged] / annuity[term, None]  # so that pro rata keeps the cost of paying early
        return cls(
            demand,
            pro_rata,
            index=np.arange(len(offers)),
            capacity=np.array([offer.capacity for offer in offers], float),
            term=term,
            usage_cost=np.array([offer.monthly_usage_cost for offer in offers], float),
            limit=np.array([np.inf if offer.max_units is None else offer.max_units for offer in offers], float),
            price=(upfront[:, None] * inside + fee[:, None] * annuity[charged]) * discount**months,
            upfront=upfront,
            fee=fee,
            cash_cap=np.inf if cash_cap is None else cash_cap,
            discount=discount,
        )

    def __len__(self) -> int:
        return len(self.index)

    def only(self, offers: Array) -> Market:
        """The market of these offers alone, given as places or as a mask."""
        return replace(
            self,
            index=self.index[offers],
            capacity=self.capacity[offers],
            term=self.term[offers],
            usage_cost=self.usage_cost[offers],
            limit=self.limit[offers],
            price=self.price[offers],
            upfront=self.upfront[offers],
            fee=self.fee[offers],
        )

    @property
    def months(self) -> int:
        return self.demand.months

    @cached_property
    def weight(self) -> Floats:
        """By month, the present value of a payment of 1."""
        return self.discount ** np.arange(self.months, dtype=float)

    def affordable(self, purchases: Array) -> bool:
        return bool(self.upfront @ purchases.sum(axis=1) <= self.cash_cap * (1 + 1e-12) + 1e-6)

    @property
    def capacity_divisor(self) -> float:
        """The capacities' greatest common divisor, to four decimals."""
        return float(np.gcd.reduce(np.round(self.capacity * 1e4).astype(np.int64)) / 1e4)

    @cached_property
    def unit_cost(self) -> Floats:
        """Usage cost per unit of capacity and month."""
        return self.usage_cost / self.capacity

    @cached_property
    def merit_order(self) -> Ints:
        """The offers' places, cheapest to run first. On a tie, the longer term runs first."""
        return np.lexsort((-self.term, self.unit_cost))

    @cached_property
    def committed(self) -> Flags:
        """Offers that cost money to hold. The rest can be had in any month, up to their limit."""
        return self.price[:, 0] > 0

    @cached_property
    def most(self) -> Floats:
        """By offer, the most machines that a plan needs: its limit, or fewer if they meet the peak alone."""
        return np.minimum(self.limit, np.ceil(self.demand.peaks.max() / self.capacity))

    def held(self, purchases: Array) -> Array:
        """Machines under contract, by offer and month."""
        total = np.cumsum(purchases, axis=-1)
        lapsed = np.arange(self.months) - self.term[:, None]
        return total - np.where(lapsed >= 0, total[..., np.arange(len(self))[:, None], np.maximum(lapsed, 0)], 0)

    def usable(self, purchases: Array) -> Floats:
        """Machines that may run, given these purchases and no others."""
        return np.where((self.term == 1)[:, None], self.most[:, None], self.held(purchases))

    def available(self, purchases: Array) -> Floats:
        """Machines that may run, if reservations that cost nothing to hold are bought whenever they are needed."""
        return np.where(self.committed[:, None], self.held(purchases), self.most[:, None])

    def purchases_for(self, needed: Array) -> Ints:
        """The cheapest purchases that hold `needed` machines: each as late as possible, so never above a limit."""
        purchases, held = np.zeros(needed.shape, np.int64), np.zeros(needed.shape, np.int64)
        for offer, month in np.argwhere((needed > 0) & (self.term > 1)[:, None]):
            missing = int(needed[offer, month]) - held[offer, month]
            if missing > 0:
                purchases[offer, month] = missing
                held[offer, month : month + self.term[offer]] += missing
        return purchases

    def served(self, available: Array) -> Floats:
        """Mean demand served by each offer in each month, when machines run in merit order for parts of a month."""
        order = self.merit_order[available[self.merit_order].any(axis=1)]
        stacked = np.vstack([np.zeros(self.months), np.cumsum(available[order] * self.capacity[order, None], axis=0)])
        served = np.zeros(available.shape)
        for month in range(self.months):
            served[order, month] = -np.diff(self.demand.excess(month, stacked[:, month]))
        return np.maximum(served, 0.0)

    def shared_cost(self, purchases: Array) -> float:
        """The cost of these purchases, with machines run as in `served`."""
        served = self.served(self.available(purchases))
        return float((self.price * purchases).sum() + self.unit_cost @ served @ self.weight)

    def busiest(self, available: Array) -> Ints:
        """The machines that run at each month's peak, in merit order."""
        order = self.merit_order
        supply = available[order] * self.capacity[order, None]
        left = self.demand.peaks - (np.cumsum(supply, axis=0) - supply)
        running = np.zeros(available.shape, np.int64)
        running[order] = np.clip(np.ceil((left - SLACK / 2) / self.capacity[order, None]), 0, available[order])
        return running

    def contract_months(self, offers: Ints, starts: Ints) -> tuple[Ints, Ints]:
        """For contracts given by offer and first month: (contract, month) for every month that each one serves."""
        months = np.arange(self.months)
        contract, month = np.nonzero((months >= starts[:, None]) & (months < (starts + self.term[offers])[:, None]))
        return contract, month
