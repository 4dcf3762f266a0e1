"""The tables of a purchase plan."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.questions.answer import Sheet
from engine.selection.accounts import Accounts
from engine.selection.break_even import best_of_each_plan, break_even, intervals
from engine.selection.plan import Plan


def purchases_sheet(plan: Plan) -> Sheet:
    demand, offers = plan.problem.demand, {offer.name: offer for offer in plan.problem.offers}
    rows = [
        (
            p.month,
            demand.label(p.month - 1),
            p.offer,
            None if offer.hourly_commitment else p.count,
            p.count * offer.hourly_commitment or None,
            p.count * offer.capacity,
            demand.label(p.month + offer.term_months - 2),
            p.count * offer.upfront_cost,
            p.count * offer.monthly_fee,
            p.count * offer.commitment,
        )
        for p in plan.purchases
        for offer in [offers[p.offer]]
    ]
    costs = ["Upfront", "Monthly fee", "Commitment"]
    sizes = {"Machines": "Int64", "Commit an hour": "float"}
    table = pd.DataFrame(rows, columns=["Month", "Buy in", "Offer", *sizes, "Capacity", "Runs through", *costs])
    unused = [name for name in sizes if table[name].isna().all()]
    table = table.astype(sizes).drop(columns=unused)
    table = table.drop(columns="Month" if demand.first_month else "Buy in")
    return Sheet(
        "What to buy", table, dict.fromkeys(costs, "money") | {"Commit an hour": "price"}, "Nothing to reserve."
    )


def months_sheet(accounts: Accounts, title: str = "Month by month") -> Sheet:
    demand = accounts.plan.problem.demand
    cash = {"Upfront": accounts.upfront, "Fees": accounts.fees, "Usage": accounts.usage}
    if accounts.plan.problem.held:
        cash["Fees on what you hold"] = accounts.held_fees
    cash["Cash due"] = np.sum(list(cash.values()), axis=0)
    if accounts.penalties.any():
        cash["Shortage penalty (not cash)"] = accounts.penalties
    load = {"Demand": demand.means} if demand.whole_machines else {"Mean demand": demand.means, "Peak": demand.peaks}
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = {"Coverage": accounts.covered / demand.means, "Utilisation": accounts.covered / accounts.reserved}
    months = [demand.label(t) for t in range(demand.months)]
    table = pd.DataFrame({"Month": months, **load, "Reserved capacity": accounts.reserved, **shares, **cash})
    return Sheet(title, table, dict.fromkeys(cash, "money") | dict.fromkeys(shares, "share"))


def usage_sheet(accounts: Accounts) -> Sheet:
    plan, problem = accounts.plan, accounts.plan.problem
    rows = [
        (
            problem.demand.label(t),
            problem.offers[j].name,
            np.nan if problem.offers[j].hourly_commitment else plan.running[j, t],
            accounts.supply[j, t],
            plan.running[j, t] * problem.market.usage_cost[j],
        )
        for t, j in np.argwhere(plan.running.T > 1e-9)
    ]
    running = "Machines running" if problem.demand.whole_machines else "Mean machines running"
    return Sheet(
        "What runs",
        pd.DataFrame(rows, columns=["Month", "Offer", running, "Capacity", "Usage cost"]),
        {"Usage cost": "money"},
    )


def break_even_sheet(plan: Plan) -> Sheet:
    leaders = best_of_each_plan(plan.problem.offers)
    spans = intervals(leaders, plan.problem.months)
    rows = []
    for offer in leaders:
        comparable = leaders[0].on_demand and offer.term_months > 1
        cheapest_for = ", ".join(f"{span.first} to {span.last}" for span in spans if span.offer is offer)
        rows.append(
            {
                "Best offer of each payment plan": offer.name,
                "Months to beat on-demand": break_even(offer, leaders[0]) if comparable else None,
                "Cheapest for months of use": cheapest_for or "never",
            }
        )
    return Sheet("Break-even months", pd.DataFrame(rows).astype({"Months to beat on-demand": float}).round(1))
