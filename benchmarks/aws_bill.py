"""A new user's synthetic AWS bill: the last three months, a gzipped Cost and Usage Report each, and no commitments."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

REGIONS = {"us-east-1": "", "us-west-2": "USW2-"}  # with the prefix of their usage types
# machine, price an hour, machines that always run, machines that run by day
FLEET = (
    ("m5.2xlarge", 0.384, 8, 4),
    ("r6i.xlarge", 0.252, 6, 0),
    ("m6g.large", 0.077, 10, 6),
    ("g5.xlarge", 1.006, 2, 1),
)


def write_three_months(folder: Path) -> list[Path]:
    """Write one report a month, up to the present month, so that a plan starts in the next."""
    files = []
    for month in pd.period_range(end=pd.Period.now("M"), periods=3):
        files.append(folder / f"cur-{month}.csv.gz")
        _month_lines(month).to_csv(files[-1], index=False)
    return files


def _month_lines(month: pd.Period) -> pd.DataFrame:
    """One line for each machine and hour, as an export with resource ids has."""
    hours = pd.date_range(month.start_time, month.end_time, freq="h")
    parts: list[pd.DataFrame] = []
    by_day = (hours.hour >= 8) & (hours.hour < 18)
    starts, ends = (np.array(times.strftime("%Y-%m-%dT%H:%M:%SZ")) for times in (hours, hours.shift(1)))
    for region, prefix in REGIONS.items():
        for machine, price, always, daytime in FLEET:
            for number in range(always + daytime):
                runs = by_day | (number < always)
                columns = {
                    "bill/BillingPeriodStartDate": starts[0],
                    "bill/BillingPeriodEndDate": ends[-1],
                    "lineItem/LineItemType": "Usage",
                    "lineItem/UsageStartDate": starts[runs],
                    "lineItem/UsageEndDate": ends[runs],
                    "lineItem/ProductCode": "AmazonEC2",
                    "lineItem/UsageType": f"{prefix}BoxUsage:{machine}",
                    "lineItem/Operation": "RunInstances",
                    "lineItem/ResourceId": f"i-{len(parts):017x}",
                    "lineItem/UsageAmount": 1,
                    "lineItem/CurrencyCode": "USD",
                    "lineItem/UnblendedRate": price,
                    "lineItem/UnblendedCost": price,
                    "product/instanceType": machine,
                    "product/operatingSystem": "Linux",
                    "product/regionCode": region,
                    "product/tenancy": "Shared",
                    "pricing/publicOnDemandCost": price,
                    "pricing/publicOnDemandRate": price,
                }
                parts.append(pd.DataFrame(columns))
    return pd.concat(parts)
