"""The paper's scenario tree (section 4.2.3), and a plan on it. Known prices are a tree with one branch."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.spot.prices import PriceChain
from engine.spot.problem import SLACK, HourlyAverages, Problem, check_step


@dataclass(frozen=True, eq=False)
class Tree:
    """The ways that prices can go. Arrays are by node, parents first, and the paper's symbols are in brackets.

    Attributes:
        parent: The node of the hour before, or -1 in the first hour (π).
        hour: Counted from 0 (τ).
        chance: Of reaching the node (p).
        price: The spot price.
        rent: What renting the hour costs at that price.
    """

    parent: Ints
    hour: Ints
    chance: Floats
    price: Floats
    rent: Floats

    @classmethod
    def path(cls, rents: Floats) -> Tree:
        """The tree of known rents, with one node an hour."""
        hours = np.arange(len(rents))
        return cls(hours - 1, hours, np.ones(len(rents)), rents, rents)

    @classmethod
    def of(cls, chain: PriceChain, rents: Floats) -> Tree:
        """Every sequence of prices. `rents` is by hour and price."""
        nodes: list[tuple[int, int, float, float, float]] = []
        parents: list[tuple[int, float, float | None]] = [(-1, 1.0, None)]
        for hour, row in enumerate(rents):
            first = len(nodes)
            for parent, reach, price in parents:
                chances = chain.after(price)
                nodes += [(parent, hour, reach * chances[k], chain.prices[k], row[k]) for k in np.flatnonzero(chances)]
            parents = [(node, nodes[node][2], nodes[node][3]) for node in range(first, len(nodes))]
        return cls(*(np.array(column) for column in zip(*nodes, strict=True)))

    @property
    def is_path(self) -> bool:
        return len(self.hour) == self.hour[-1] + 1


@dataclass(frozen=True, eq=False)
class TreePlan:
    """How much to produce at each node of a tree of prices. With known prices, a node is an hour.

    Attributes:
        problem: The demand and the costs.
        tree: Each node's hour, parent, chance and rent.
        produced: The GB by node, the paper's α. The machine is rented wherever it is above zero.
    """

    problem: Problem
    tree: Tree
    produced: Floats

    @cached_property
    def made(self) -> Floats:
        """The GB produced so far, at the end of each node's hour."""
        made = np.zeros(len(self.produced) + 1)
        for node, parent in enumerate(self.tree.parent):
            made[node] = made[parent] + self.produced[node]
        return made[:-1]

    @cached_property
    def course(self) -> HourlyAverages:
        """What the plan does in each hour, on average over its nodes."""
        tree, rented = self.tree, self.produced > SLACK
        parts = (rented, rented * tree.rent, self.produced)
        return HourlyAverages(
            self.problem, *(np.bincount(tree.hour, tree.chance * part).astype(float) for part in parts)
        )

    @property
    def objective(self) -> float:
        """The cost over the horizon, on average over the tree."""
        return self.course.cost

    def check(self) -> None:
        """Raise InvalidPlanError if a node leaves demand unmet, or produces a negative amount or too much."""
        check_step(self.problem, self.tree.hour, self.made - self.produced, self.made)
