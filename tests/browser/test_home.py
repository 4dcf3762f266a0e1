import json

import pandas as pd
from playwright.sync_api import expect

from tests.inputs.bills.builders import as_csv, cur, zipped


def drop(visitor, name, content):
    visitor.page.goto(visitor.url)
    visitor.upload("any files", name, content)


def test_a_zipped_bill_reaches_a_purchase(visitor):
    months = {
        f"{month}.csv": as_csv(cur(start=f"2027-0{month}-01", count=days * 24)) for month, days in ((3, 31), (4, 30))
    }
    drop(visitor, "bill.zip", zipped(months))
    visitor.sees("Found a bill (AWS Cost and Usage Report) in bill.zip.")
    visitor.sees("1 pool, every hour from 2027-03-01 to 2027-04-30")
    expect(visitor.headline).to_contain_text("In May 2027, commit")


def test_a_spot_history_reaches_a_rule_for_its_prices(visitor):
    machine = {"AvailabilityZone": "us-east-1a", "InstanceType": "c5.large", "ProductDescription": "Linux/UNIX"}
    times = pd.date_range("2027-01-01", periods=9, freq="D")
    history = [machine | {"SpotPrice": "0.0371", "Timestamp": f"{time:%Y-%m-%dT%H:%M:%SZ}"} for time in times]
    drop(visitor, "history.json", json.dumps({"SpotPriceHistory": history}))
    visitor.sees("Found a history of AWS spot prices in history.json. For data to deliver, this page still uses our")
    visitor.enter("On-demand price", 0.085)  # AWS's history does not give it
    visitor.headline.wait_for()
    visitor.sees("$0.0371")


def test_cpu_traces_reach_a_packing(visitor):
    times = pd.date_range("2027-01-01", periods=96, freq="h")
    rows = "".join(f"{time},{job},1.5\n" for time in times for job in ("ledger", "search"))
    drop(visitor, "load.csv", "timestamp,job,cpu (cores)\n" + rows)
    visitor.sees("Found a record of CPU load in load.csv.")
    visitor.sees("2 traces, every hour")
    expect(visitor.headline).to_contain_text("2 tasks")
