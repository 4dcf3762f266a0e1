"""Works out the data behind the page's orders and charts."""

from __future__ import annotations

import numpy as np

from engine.portfolio import Plan
from engine.portfolio.appraisal import Appraisal
from engine.questions.portfolio.analysis import (
    HourlySpend,
    PoolSpend,
    PortfolioAnalysis,
    PurchaseOrder,
    Rung,
    RungStatus,
    SavingCurve,
)
from engine.questions.portfolio.options import KIND_NAMES
from engine.questions.portfolio.sheets import order_form
from engine.questions.portfolio.situation import Situation

MANY_POOLS = 200  # from here on each point of the curve takes a noticeable time


def analyse(situation: Situation, plan: Plan, appraisal: Appraisal, gone_by: str) -> PortfolioAnalysis:
    in_play = situation.for_sale | plan.sums.any(axis=1)
    return PortfolioAnalysis(
        first_month=situation.first_month,
        months=situation.problem.months,
        measured_on=situation.measured_on,
        assumed=situation.rests_on_assumed(plan),
        any_rate_assumed=bool(situation.assumed[in_play].any()),
        gone_by=gone_by,
        tariff=situation.priced.tariff,
        orders=_orders(situation, plan),
        spend=_hourly_spend(situation, appraisal),
        ladder=_ladder(situation, plan),
        curve=_saving_curve(situation, appraisal),
        pools=_pool_spends(situation, appraisal),
    )


def _orders(situation: Situation, plan: Plan) -> tuple[PurchaseOrder, ...]:
    tariff = situation.problem.tariff
    orders = []
    for purchase in plan.purchases:
        if purchase.month == 1:
            place = tariff.place[purchase.commitment]
            form = order_form(tariff.ordered[place], purchase.hourly_commitment, situation.currency)
            orders.append(PurchaseOrder(purchase.commitment, bool(situation.assumed[place]), form))
    return tuple(orders)


def _hourly_spend(situation: Situation, appraisal: Appraisal) -> HourlySpend:
    problem, drawn = situation.problem, appraisal.after.drawn
    fee_share, on_demand_share = 1 - problem.commitment_discount, 1 - problem.on_demand_discount
    # Where more of a held commitment is bought, the held part is drawn first.
    from_held = np.minimum(drawn, appraisal.held[:, None])
    kinds = np.array([commitment.kind for commitment in problem.tariff.ordered], str)
    bought = {
        name: fee_share * (drawn - from_held)[kinds == kind].sum(axis=0)
        for kind, name in KIND_NAMES.items()
        if appraisal.bought[kinds == kind].any()
    }
    return HourlySpend(
        times=situation.times,
        held=fee_share * from_held.sum(axis=0),
        bought=bought,
        on_demand=on_demand_share * appraisal.after.on_demand.sum(axis=0),
        unused=fee_share * np.maximum((appraisal.held + appraisal.bought).sum() - drawn.sum(axis=0), 0),
        all_on_demand=on_demand_share * appraisal.bare.on_demand.sum(axis=0),
    )


def _ladder(situation: Situation, plan: Plan) -> tuple[Rung, ...]:
    tariff, start = situation.problem.tariff, situation.first_month

    def rung(name: str, status: RungStatus, first: int, last: int, hourly: float) -> Rung:
        place = tariff.place[name]
        kind = KIND_NAMES[tariff.ordered[place].kind]
        return Rung(name, kind, status, start + first - 1, start + last - 1, hourly, bool(situation.assumed[place]))

    rungs = [
        rung(held.commitment, "Held", int(held.starts_in) + 1, int(held.months_left), held.hourly_commitment)
        for held in sorted(situation.problem.held, key=lambda held: held.months_left)
        if held.months_left > held.starts_in
    ]
    later: RungStatus = "Expected later" if situation.options.from_history else "Buy later"
    for purchase in plan.purchases:
        last = purchase.month + tariff.ordered[tariff.place[purchase.commitment]].term_months - 1
        status: RungStatus = "Buy now" if purchase.month == 1 else later
        rungs.append(rung(purchase.commitment, status, purchase.month, last, purchase.hourly_commitment))
    return tuple(rungs)


def _saving_curve(situation: Situation, appraisal: Appraisal) -> SavingCurve:
    subject, scaled = "this month's purchase", appraisal
    if not appraisal.bought.any():
        if not situation.for_sale.any():
            return SavingCurve("", np.zeros(0), np.zeros(0), 0.0)
        subject, scaled = _nearest_miss(situation, appraisal)
    factors = np.linspace(0, 2, 21 if len(appraisal.amounts) < MANY_POOLS else 9)
    savings = np.array([scaled.saving_at_size(factor) for factor in factors])
    return SavingCurve(subject, factors * scaled.bought.sum(), savings, float(appraisal.bought.sum()))


def _nearest_miss(situation: Situation, appraisal: Appraisal) -> tuple[str, Appraisal]:
    """The commitment that comes nearest to paying, at a size that would cover its pools' mean uncovered usage."""
    problem = situation.problem
    place = int(np.where(situation.for_sale, appraisal.step_savings / problem.steps, -np.inf).argmax())
    left = appraisal.before.left.mean(axis=1)
    bought = np.zeros(len(problem.steps))
    full_cover = sum(tier.rates @ left[tier.pools] for tier in problem.biller.tiers[place])
    bought[place] = max(full_cover, problem.steps[place])
    return problem.tariff.ordered[place].name, situation.appraise(bought)


def _pool_spends(situation: Situation, appraisal: Appraisal) -> tuple[PoolSpend, ...]:
    whole, before, after = map(appraisal.monthly_on_demand, (appraisal.bare, appraisal.before, appraisal.after))
    # A purchase can push what is held on to other pools, so a pool's cover may shrink.
    before = np.maximum(before, after)
    spends = [
        PoolSpend(pool, float(whole[at] - before[at]), float(before[at] - after[at]), float(after[at]))
        for at, pool in enumerate(situation.problem.usage.pools)
    ]
    return tuple(sorted(spends, key=lambda spend: (-round(spend.uncovered, 6), -spend.total)))
