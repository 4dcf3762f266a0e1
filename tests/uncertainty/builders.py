"""What the uncertainty tests share."""

from engine.selection import Offer

ON_DEMAND = Offer("on-demand", 1, monthly_usage_cost=10)
YEAR = Offer("year", 1, 12, upfront_cost=36)
