"""The tables of a spot answer."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.questions.answer import Sheet
from engine.spot.problem import SLACK, HourlyAverages, tidy_gb
from engine.spot.tree import TreePlan

RULE_NAMES = {
    "hour": "Hour",
    "stock_gb": "Stock (GB)",
    "price_from": "Rent if the price is from",
    "price_below": "and below",
    "produce_gb": "Produce (GB)",
}


def rules_sheet(rules: pd.DataFrame) -> Sheet:
    formats = {RULE_NAMES["price_from"]: "price", RULE_NAMES["price_below"]: "price"}
    return Sheet("When to rent (otherwise, wait)", rules.rename(columns=RULE_NAMES), formats, "Nothing to rent.")


def tree_sheet(plan: TreePlan) -> Sheet:
    tree = plan.tree
    rows = pd.DataFrame(
        {
            "Hour": tree.hour + 1,
            "Rent": tree.rent,
            "Produce (GB)": plan.produced,
            "Stock after (GB)": tidy_gb(plan.made - plan.problem.drawn[tree.hour]),
        }
    )
    if tree.is_path:
        rentals = rows[plan.produced > SLACK].reset_index(drop=True)
        return Sheet("When to rent", rentals, {"Rent": "price"}, "Nothing to rent.")
    nodes = pd.DataFrame(
        {"Node": np.arange(len(rows)) + 1, "After node": tree.parent + 1, "Chance": tree.chance, "Price": tree.price}
    )
    return Sheet(
        "What to do in each case (a node of the scenario tree)",
        nodes.join(rows),
        {"Rent": "price", "Price": "price", "Chance": "share"},
    )


def hours_sheet(averages: HourlyAverages, certain: bool) -> Sheet:
    rows = pd.DataFrame(
        {
            "Hour": np.arange(averages.problem.hours) + 1,
            "Demand (GB)": averages.problem.demand_gb,
            "Chance of renting": averages.rent_chance,
            "Rent": averages.rent,
            "Produced (GB)": averages.produced,
            "Stock after (GB)": tidy_gb(averages.stock),
        }
    )
    formats = {"Chance of renting": "share", "Rent": "price"}
    if certain:
        return Sheet("Hour by hour", rows.drop(columns="Chance of renting"), formats)
    return Sheet("Hour by hour, on average", rows, formats)


def breakdown_sheet(compared: dict[str, HourlyAverages]) -> Sheet:
    rows = pd.DataFrame(
        {"Plan": name, **averages.breakdown, "Total": averages.cost} for name, averages in compared.items()
    )
    return Sheet("Cost breakdown", rows, dict.fromkeys(rows.columns[1:], "money"))
