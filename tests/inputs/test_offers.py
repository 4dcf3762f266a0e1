import pytest

from tests.builders import EXPORT

HEADER = "offer,capacity,term_months,upfront_cost,monthly_fee,monthly_usage_cost,max_units\n"


def test_a_comparison_export_becomes_offers_with_real_billing(cli):
    done = cli("read", "offers", EXPORT)
    offers = done.table().set_index("offer")
    assert list(offers.index) == ["m5.large on-demand", "m5.large 1-year no upfront", "t4g.nano on-demand"]
    assert offers.monthly_usage_cost.tolist() == pytest.approx([70.08, 0, 3.066])
    assert offers.monthly_fee.tolist() == pytest.approx([0, 43.8, 0])
    assert offers.loc["t4g.nano on-demand", ["memory_gb", "burstable", "processor"]].tolist() == [0.5, True, "Arm"]
    assert "does not state the term" in done.err
    assert "1 row with no Linux price (row 4)" in done.err


def test_the_assumed_term_payment_and_system_can_be_changed(cli):
    offers = cli("read", "offers", EXPORT, "--reserved-term", 36, "--reserved-payment", "upfront").table()
    assert offers.loc[1, ["term_months", "upfront_cost", "monthly_fee"]].tolist() == [36, pytest.approx(1576.8), 0]
    assert cli("read", "offers", EXPORT, "--system", "windows").table().monthly_usage_cost.tolist() == [137.24]


def test_read_accepts_its_own_output(cli):
    once = cli("read", "offers", ("o.csv", HEADER + "=1+1,2,1,0,0,5,\n<b>x</b>,2,12,9,1,0,3\n")).out
    assert "\n'=1+1," in once
    assert cli("read", "offers", ("o.csv", once)).out == once


def test_a_generic_price_of_a_reservation_is_owed_when_idle(cli):
    file = ("o.csv", "Name;vCPU;Term;Price (EUR/hour)\na;2;on-demand;0,10\nb;2;3 years;0,05\n")
    offers = cli("read", "offers", file).table()
    assert offers[["term_months", "monthly_fee", "monthly_usage_cost"]].to_numpy().tolist() == [
        [1, 0, 73],
        [36, 36.5, 0],
    ]
    assert set(offers.currency) == {"EUR"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,2,1,0,0,,\n", "o.csv, row 2, column 'monthly_usage_cost': 'a' has no price"),
        (HEADER + "a,0,1,0,0,5,\n", "row 2, column 'capacity'"),
        (HEADER + "a,2,1,0,5,0,\n", "row 2, column 'monthly_fee': 'a' is on-demand"),
        (HEADER + "a,2,1.5,0,0,5,\n", "whole number"),
        (HEADER + "a,2,,0,0,5,\n", "column 'term_months'"),
        (HEADER + "a,2,12,n/a,4,0,\n", "The price is given as 'n/a'"),
        (HEADER + "a,2,1,0,0,5,\na,4,1,0,0,9,\n", "row 3, column 'offer': 'a' is used twice"),
        (HEADER + "a,2,1,0,0,$5,\nb,4,1,0,0,€9,\n", "another currency"),
        (HEADER + "a,2,12,£7,$5,0,\n", "GBP and USD"),
        (HEADER.replace("upfront_cost", "upfrnt_cost") + "a,2,12,7,5,0,\n", "misspelling of 'upfront_cost'"),
        ("offer,capacity,price\na,2,5\n", "--price-per hour|month"),
    ],
)
def test_faults_name_their_place_and_remedy(cli, text, message):
    done = cli("read", "offers", ("o.csv", text))
    assert done.code == 2
    assert done.out == ""
    assert message in done.err
