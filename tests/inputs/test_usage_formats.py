"""Small files of our own, in each provider's layout."""

import json

import pytest

from tests.inputs.builders import CUR, cur


def demand(done):
    assert done.code == 0, done.err
    return done.table().demand.tolist()


def test_cur_hours_become_what_ran(cli):
    done = cli("read", "demand", CUR)
    assert demand(done) == [16, 0, 1]
    assert "1 of 3 periods have no machine" in done.err
    assert demand(cli("read", "demand", CUR, "--unit", "machines")) == [7, 0, 0.5]


def test_an_export_without_compute_says_so(cli):
    assert "no compute usage" in cli("read", "demand", cur(("Usage", 0, "AmazonS3,Requests-Tier1,9,,1"))).err


def test_focus_counts_instance_hours_and_not_gateway_hours(cli):
    period = "2027-01-01 01:00:00,2027-01-01 00:00:00"
    file = (
        "focus.csv",
        "ChargePeriodEnd,ChargePeriodStart,ChargeCategory,ServiceCategory,ChargeDescription,ConsumedQuantity,ConsumedUnit,ResourceType\n"
        f"{period},Usage,Compute,$0.34 per On Demand Linux c5.2xlarge Instance Hour,2,Hours,instance\n"
        f"{period},Usage,Compute,$0.045 per NAT Gateway Hour,5,Hours,NULL\n{period},Tax,Compute,VAT,NULL,NULL,NULL\n",
    )
    done = cli("read", "demand", file)
    assert demand(done) == [2]
    assert "counts machines, not vCPUs" in done.err
    assert demand(cli("read", "demand", file, "--unit", "vcpus")) == [16]


def test_azure_days_become_vcpus_running(cli):
    rows = [("1/30/2027", "Virtual Machines", 48, "OnDemand"), ("1/31/2027", "Virtual Machines", 12, "Reservation")]
    rows += [("1/31/2027", "Virtual Machines", 24, "Spot"), ("1/31/2027", "Virtual Machines Licenses", 24, "OnDemand")]
    text = "".join(
        f'{day},{category},D4s v5,1 Hour,{hours},{model},"{{""VCPUs"": 4}}"\n' for day, category, hours, model in rows
    )
    file = ("azure.csv", "Date,MeterCategory,MeterName,UnitOfMeasure,Quantity,PricingModel,AdditionalInfo\n" + text)
    done = cli("read", "demand", file)
    assert demand(done) == [8, 2]
    assert "hides the peaks" in done.err


def test_cost_explorer_hours_are_read_and_dollars_are_named(cli):
    hours = (
        "Instance type,m5.large($),Total costs($),m5.large(Hrs),c5.xlarge(Hrs),Total usage(Hrs)\n"
        "Instance type total,9,9,72,24,96\n2027-01-01,6,6,48,,48\n2027-01-02,3,3,24,24,48\n"
    )
    assert demand(cli("read", "demand", ("costs.csv", hours))) == [2, 2]
    assert demand(cli("read", "demand", ("costs.csv", hours), "--unit", "vcpus")) == [4, 6]
    dollars = "Service,S3($),Total costs($)\nService total,2,2\n2027-01-01,2,2\n"
    assert "money, not capacity" in cli("read", "demand", ("costs.csv", dollars)).err


STAMPS = ["2027-01-01T00:00:00+00:00", "2027-01-01T01:00:00+00:00"]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(
            {
                "MetricDataResults": [{"Id": "m", "Label": "n", "Timestamps": STAMPS[::-1], "Values": [5, 4]}],
                "Messages": [],
            }
        ),
        json.dumps(
            {
                "Label": "n",
                "Datapoints": [
                    {"Timestamp": t, "Average": v, "Unit": "Count"} for t, v in zip(STAMPS, (4, 5), strict=True)
                ],
            }
        ),
        "Id,m1\nStatusCode,Complete\nMessages,\nFull label,Instances\nLabel,Instances\n"
        "2027/01/01 00:00:00,4\n2027/01/01 01:00:00,5\n",
        f"sep=;\nSeries;Time;Value\nup(a=1,b=2);{STAMPS[0]};4\nup(a=1,b=2);{STAMPS[1]};5\n",
        '"Time","sum(cores)"\n1798761600000,4\n1798765200000,5\n',
    ],
)
def test_cloudwatch_and_grafana_series(cli, text):
    assert (
        cli("read", "demand", ("series", text)).out
        == "timestamp,demand\n2027-01-01 00:00:00,4\n2027-01-01 01:00:00,5\n"
    )


def test_units_can_be_set_and_gaps_counted_as_zero(cli):
    file = ("d.csv", "time,CPUUtilization\n2027-01-01 00:00,50\n2027-01-01 01:00,25\n2027-01-01 04:00,75\n")
    done = cli("read", "demand", file, "--scale", 0.08, "--gaps", "zero")
    assert demand(done) == [4, 2, 0, 0, 6]
    assert "percentage" in done.err
    assert demand(cli("read", "demand", ("d.csv", "month,vCPU hours\n2027-01,1488\n2027-02,672\n"))) == [2, 1]


def test_months_across_the_top(cli):
    file = ("d.csv", "Team,Jan 2027,Feb 2027,Mar 2027,Total\nweb,1,2,3,6\ndata,10,20,30,60\n")
    assert demand(cli("read", "demand", file, "--sum", "series")) == [11, 22, 33]
