"""What an hour will cost: the market's rules, and a model of its prices."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError, check_number
from engine.spot.history import History

PRICE_MODELS = ("markov", "independent")
BID_RULES = ("fixed", "mean", "forecast")
MOST_BANDS = 12
HOURS_PER_BAND = 24


@dataclass(frozen=True, eq=False)
class SpotMarket:
    """A spot market: its past prices, and the rules for what a rented hour costs. Prices are for one hour.

    Attributes:
        history: The prices that the model is fitted to.
        on_demand: Paid when spot is above the bid or interrupted. The paper's λ.
        bid: The highest spot price to pay, under the fixed rule. None means the on-demand price, as on AWS.
        bid_rule: "fixed", "mean" to bid the history's mean, or "forecast" to bid each hour's forecast.
        price_model: "markov", in which a price depends on the one before, or "independent".
        interruption_rate: The chance, from 0 to 1, that a rented spot hour is lost and paid on demand instead.
            That is not known when the hour is decided.

    Raises:
        InputError: A number is out of range, or there is no such rule or model.
    """

    history: History
    on_demand: float
    bid: float | None = None
    bid_rule: str = "fixed"
    price_model: str = "markov"
    interruption_rate: float = 0.0

    def __post_init__(self) -> None:
        check_number(self.on_demand, "on_demand", above=True)
        check_number(self.bid or 0, "bid")
        if self.price_model not in PRICE_MODELS or self.bid_rule not in BID_RULES:
            fault = f"There is no price model '{self.price_model}' with a bid rule '{self.bid_rule}'."
            raise InputError(fault, "Choose markov or independent, and fixed, mean or forecast.")
        if not 0 <= self.interruption_rate <= 1:
            raise InputError(f"The interruption rate is {self.interruption_rate:g}.", "Give a share from 0 to 1.")

    def bids(self, hours: int, forecast: Floats | None = None) -> Floats:
        """The bid for each of the next `hours`. The forecast rule needs `forecast`, a price for each hour."""
        if self.bid_rule == "forecast":
            assert forecast is not None
            return forecast
        fixed = self.on_demand if self.bid is None else self.bid
        return np.full(hours, self.history.prices.mean() if self.bid_rule == "mean" else fixed)

    def rent(self, price: ArrayLike, bid: ArrayLike) -> Floats:
        """The expected cost of renting at this price (equation 9): on-demand if out of bid, or if interrupted."""
        price, rate = np.asarray(price), self.interruption_rate
        return np.where(
            price <= np.asarray(bid) * (1 + 1e-9), (1 - rate) * price + rate * self.on_demand, self.on_demand
        )

    @cached_property
    def chain(self) -> PriceChain:
        """The model of prices, fitted to the history."""
        return PriceChain.fit(self.history.prices, self.price_model == "markov")

    def coarsened(self, levels: int, bid: float) -> SpotMarket:
        """A copy whose history has at most `levels` distinct prices. None mixes prices from both sides of `bid`."""
        prices = self.history.prices
        within = prices[prices <= bid]
        on_both_sides = 0 < len(within) < len(prices)
        parts = levels - 1 if on_both_sides else levels  # the prices above the bid take one level
        edges = np.quantile(within, np.arange(1, parts) / parts) if len(within) else within
        level = np.where(prices <= bid, np.searchsorted(edges, prices), levels)
        means = np.bincount(level, prices) / np.maximum(np.bincount(level), 1)
        return replace(self, history=replace(self.history, prices=means[level]))


@dataclass(frozen=True, eq=False)
class PriceChain:
    """A Markov chain of prices.

    Prices fall in bands. The next band depends on this one, and within a band prices are drawn as in the history.
    Independent prices are the case of one band.
    """

    prices: Floats  # distinct and rising
    chance: Floats  # of each price, within its band
    edges: Floats  # the lowest price of each band but the first
    transition: Floats  # by band and next band
    first: Floats  # the chance of each band in the first hour

    @classmethod
    def fit(cls, history: Floats, markov: bool) -> PriceChain:
        prices, counts = np.unique(history, return_counts=True)
        bands = min(MOST_BANDS, len(history) // HOURS_PER_BAND) if markov else 1
        edges = _edges(prices, counts, bands)
        visited = np.searchsorted(edges, history, side="right")
        visits = np.bincount(visited)
        moves = np.zeros((len(visits), len(visits)))
        np.add.at(moves, (visited[:-1], visited[1:]), 1)
        moves[moves.sum(axis=1) == 0] = visits  # a band seen only in the last hour
        transition = moves / moves.sum(axis=1, keepdims=True)
        return cls(
            prices,
            counts / visits[np.searchsorted(edges, prices, side="right")],
            edges,
            transition,
            transition[visited[-1]],
        )

    @classmethod
    def certain(cls) -> PriceChain:
        """A chain of one price, for rents that are known."""
        return cls.fit(np.ones(1), markov=False)

    def band_of(self, price: ArrayLike) -> Ints:
        return np.searchsorted(self.edges, price, side="right")

    @cached_property
    def band(self) -> Ints:
        """The band of each of `prices`."""
        return self.band_of(self.prices)

    def after(self, price: float | None) -> Floats:
        """The chance of each price in the hour after this one, or in the first hour."""
        bands = self.first if price is None else self.transition[self.band_of(price)]
        return bands[self.band] * self.chance

    def mean_rents(self, rents: Floats) -> Floats:
        """Each hour's expected rent, from `rents` by hour and price."""
        bands, means = self.first, []
        for row in rents:
            means.append((bands[self.band] * self.chance) @ row)
            bands = bands @ self.transition
        return np.array(means)


def _edges(prices: Floats, counts: Ints, bands: int) -> Floats:
    """Cut the prices into at most `bands` bands, and give the lowest price of each but the first.

    Cuts are even on a scale that is half a price's rank and half its logarithm. The rank gives common prices many
    bands, and the logarithm gives rare spikes their own.
    """
    if len(prices) <= bands:
        return prices[1:]
    if bands < 2:
        return prices[:0]
    rank = (np.cumsum(counts) - counts / 2) / counts.sum()
    height = np.log(prices / prices[0]) / np.log(prices[-1] / prices[0])
    band = np.minimum((rank + height) * bands / 2, bands - 1).astype(int)
    return prices[1:][np.diff(band) > 0]
