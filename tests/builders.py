"""What the tests of several folders share."""

import time

# A comparison site's price list, as a file name and its text.
EXPORT = (
    "export.csv",
    "Name,API Name,Instance Memory,vCPUs,On Demand,Linux Reserved cost,Windows On Demand cost\n"
    "M5 Large,m5.large,8 GiB,2 vCPUs,$0.096 hourly,$0.06 hourly,$0.188 hourly\n"
    "T4G Nano,t4g.nano,512 MiB,2 vCPUs (1h 12m burst),$0.0042 hourly,unavailable,\n"
    "X,x9.huge,16 GiB,4 vCPUs,,$0 hourly,\n",
)


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
