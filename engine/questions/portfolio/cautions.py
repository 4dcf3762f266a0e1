"""What the user should know before acting on a plan."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.core.text import listing, money, number, percent, plural
from engine.inputs.providers.bill import late_warning
from engine.portfolio import Plan
from engine.portfolio.appraisal import Appraisal
from engine.portfolio.history import just_stopped, monthly_means
from engine.portfolio.usage import DAY
from engine.questions.portfolio.pricing.remarks import some_of
from engine.questions.portfolio.situation import Situation
from engine.questions.portfolio.wording import fall_text

ENOUGH_DAYS = 85  # about three months, allowing for short ones
LONG_GAP_DAYS = 7
SPIKE = 1.5  # the last month's spend, over that of the busiest month before it
LEAST_DISCOUNT_SHOWN = 0.005
HURRIED = "The time limit ended the search, so the purchase may be well off. Raise it (--time-limit) before you buy."


def gone_by(situation: Situation, this_month: pd.Period) -> str:
    """A warning if the plan's first month is in the past, or else nothing."""
    if situation.first_month >= this_month:
        return ""
    opening = f"The plan starts in {situation.month_name()}, which has gone by."
    if not situation.options.from_history:
        return f"{opening} It shows what would have been best. To learn what to buy now, treat the usage as history."
    return (
        f"{opening} Before you buy, plan again on a bill that runs to the end of "
        f"{(this_month - 1).strftime('%B %Y')}, with the commitments that you hold today."
    )


def warnings_about(situation: Situation, plan: Plan, appraisal: Appraisal) -> Iterator[str]:
    if situation.rests_on_assumed(plan):
        yield (
            "Figures marked as assumed rest on discounts that your files do not give. Add the provider's rates "
            "before you buy, or see how the purchase moves if they are five points off (--rate-sensitivity)."
        )
    if situation.bill.late_hours:
        yield late_warning(situation.bill.late_hours)
    yield from _about_usage(situation)
    yield from _about_recent_days(situation)
    yield from _about_queued(situation, appraisal)
    yield from _about_discount(situation)
    yield from _about_horizon(situation, plan)
    if appraisal.bought.any() and appraisal.monthly_saving < 0:
        yield (
            f"On {situation.measured_on} this purchase loses {money(-appraisal.monthly_saving, situation.currency)} "
            "a month. It pays only if the usage to come is higher than that."
        )


def _about_usage(situation: Situation) -> Iterator[str]:
    usage = situation.priced.usage
    if situation.options.from_history and usage.days < ENOUGH_DAYS:
        yield (
            f"The history is only {plural(round(usage.days), 'day')} long, too short to show a trend or a slow "
            "month. Prefer a smaller or shorter commitment, or give three months or more."
        )
    if usage.step > pd.Timedelta(hours=1):
        readings = "daily" if usage.step == pd.Timedelta(days=1) else "coarser than hourly"
        yield (
            f"The usage is {readings}, which hides quiet hours. Commitments settle by the hour, so if usage dips at "
            "night the purchase is too large and the saving overstated. Give hourly usage if you can."
        )
    ahead = situation.problem.usage
    reach = len(ahead.caution.months if ahead.caution else ahead.months)
    late = sorted({change.month for change in situation.changes if change.month > reach})
    if late:
        months = listing(situation.month_name(month) for month in late)
        yield f"What-ifs dated {months} fall after the plan's last month, and had no effect."


def _about_recent_days(situation: Situation) -> Iterator[str]:
    recent, as_billed = situation.problem.usage.recent, situation.problem.usage.as_billed
    if recent is None or as_billed is None:
        return
    if situation.stepped_pools:
        yield (
            f"Usage of {some_of(situation.stepped_pools)} changed in the bill's last weeks, so it is counted as it "
            "ran most lately. If that was a holiday or an outage, plan on a bill that ends before it."
        )
    counted = {pool for pool, amounts in zip(recent.pools, situation.amounts, strict=True) if amounts.any()}
    if stopped := [pool for pool in just_stopped(as_billed) if pool in counted]:
        yield (
            f"The bill's last day shows no usage of {some_of(stopped)}, yet the plan counts on some. If that has "
            "ended, say so in a what-if (--what-if)."
        )
    earlier = situation.problem.biller.list_prices @ monthly_means(situation.priced.usage.only(recent.pools))
    if len(earlier) > 1 and earlier[-1] > SPIKE * earlier[:-1].max() > 0:
        times = number(round(earlier[-1] / earlier[:-1].max(), 1))
        yield (
            f"The bill's last month is {times} times its busiest before, and the purchase counts on part of that "
            "staying. If it will pass, say so in a what-if (--what-if)."
        )
    spanned = (recent.times[-1] - recent.times[0] + recent.step) / DAY
    if spanned > recent.days + LONG_GAP_DAYS:
        yield (
            f"The usage has a gap, so its last {plural(round(recent.days), 'day')} of readings reach back to "
            f"{recent.times[0]:%Y-%m-%d}. Add the missing days before you buy."
        )


def _about_queued(situation: Situation, appraisal: Appraisal) -> Iterator[str]:
    later = appraisal.once_queued_start()
    if later is None:
        return
    amount, fall = money(abs(later.monthly_saving), situation.currency), later.break_even_fall
    outcome = f"loses {amount} a month"
    if fall is not None:
        outcome = f"saves {amount} a month, and usage can fall {fall_text(fall)}"
    yield (
        f"The opening figures leave out the commitments that you have queued. With those in force in "
        f"{situation.month_name(later.month + 1)}, this purchase {outcome}."
    )


def _about_discount(situation: Situation) -> Iterator[str]:
    shown = discount_shown(situation)
    if shown >= LEAST_DISCOUNT_SHOWN and not situation.options.discount:
        yield (
            f"The bill's on-demand lines were charged {percent(shown)} below list prices, which the plan does not "
            f"count. If that is a negotiated discount, enter it (--discount {100 * shown:.3g}) and say whether "
            "commitments get it too."
        )


def discount_shown(situation: Situation) -> float:
    """The share off list prices that the bill's on-demand lines were charged, weighted by spend."""
    usage, listed, paid = situation.priced.usage, 0.0, 0.0
    for pool, amount in zip(usage.pools, usage.amounts.mean(axis=1), strict=True):
        facts = situation.bill.pools.get(pool)
        if facts and facts.paid_price > 0 and pool not in situation.problem.tariff.sustained_use:
            # The bill's own list price, like the paid one, includes any licence.
            listed += amount * (
                facts.list_price if facts.list_price > 0 else situation.problem.tariff.list_prices[pool]
            )
            paid += amount * facts.paid_price
    return float(1 - paid / listed) if listed else 0.0


def _about_horizon(situation: Situation, plan: Plan) -> Iterator[str]:
    problem = situation.problem
    longest = int(np.max(problem.terms[plan.bought[:, 0] > 0], initial=0))
    if problem.pro_rata and not situation.options.from_history and longest > problem.months:
        yield (
            f"The purchase lasts {longest} months, but is judged on {plural(problem.months, 'month')} only. "
            "It is owed for the rest of its term whatever happens to the usage."
        )


def notes_about(situation: Situation, plan: Plan) -> Iterator[str]:
    if situation.assumed[situation.for_sale].any() and not situation.rests_on_assumed(plan):
        yield "Some commitments were passed over on assumed rates. Their real rates could change the plan."
    if situation.options.from_history and plan.bought[:, 1:].any():
        yield "Later purchases are what the forecast expects, and not orders. Plan again each month on the new bill."
