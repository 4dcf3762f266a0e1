"""Files that the tests of both purchasing commands share."""

# Three on-demand machines and a reservation, and a year of steady demand for two of them.
FOUR_OFFERS = (
    "offers.csv",
    "offer,capacity,term_months,upfront_cost,monthly_fee,monthly_usage_cost,provider,family,memory_gb,burstable\n"
    "nano,2,1,0,0,1,AWS,t,0.5,yes\naws,2,1,0,0,10,AWS,m,8,no\ngcp,2,1,0,0,11,GCP,n,16,no\nyear,2,12,12,5,0,AWS,m,8,no\n",
)
FLAT_DEMAND = ("demand.csv", "month,demand\n" + "".join(f"{month},4\n" for month in range(1, 13)))
