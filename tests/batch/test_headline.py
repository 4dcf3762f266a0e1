"""What a batch's answer says, on a batch worked out by hand."""

import pytest

# One large machine at 3 runs both tasks. Left to themselves, they take a small and a large one, for 5.
TASKS = ("t.csv", "task,count,accepts\nalign,1,small|large\nassemble,1,large\n")


def said(cli, *flags, header="cost_per_hour", unit="", tasks=TASKS):
    machines = ("r.csv", f"resource,{header}\nsmall,$2{unit}\nlarge,$3{unit}\n")
    return cli("batch", "--resources", machines, "--tasks", tasks, *flags).out


@pytest.mark.parametrize(
    ("flags", "sentence"),
    [
        ("", "Run align and assemble in turn on 1 × large, for $3.00 an hour. That is 40% less than if each task"),
        ("--minimise machines", "That is 50% fewer machines than if each task chose its own machine types."),
        ("--method maxf", "for $5.00 an hour. That is the same cost as if tasks shared no machines."),
        ("--method naive --minimise machines", "That is as many machines as if each task"),
    ],
)
def test_the_headline_says_what_is_compared(cli, flags, sentence):
    assert sentence in said(cli, *flags.split())


def test_a_dearer_plan_is_called_dearer(cli):
    tasks = ("t.csv", "task,count,accepts\na,1,small\nb,1,small\nc,1,small\nd,1,small\n")
    sentence = "Run a, b and 2 more tasks in turn on 4 × small, for $8.00 an hour. That is 300% more than"
    assert sentence in said(cli, "--method", "naive", tasks=tasks)


@pytest.mark.parametrize(
    ("header", "unit", "is_hourly"),
    [
        ("Hourly price", "", True),
        ("PricePerHour", "", True),
        ("cost (USD/hour)", "", True),
        ("cost", "/hr", True),
        ("cost", " hourly", True),
        ("cost", "", False),
        ("cost (USD a month)", "", False),
        ("cost (per vCPU hour)", "", False),
        ("cost_per_hour", "/month", False),
    ],
)
def test_an_hour_is_claimed_only_if_the_file_says_so(cli, header, unit, is_hourly):
    period = "an hour" if is_hourly else "over the period that the prices are for"
    assert f"for $3.00 {period}." in said(cli, header=header, unit=unit)
