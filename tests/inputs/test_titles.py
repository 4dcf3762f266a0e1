import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.inputs.tables.titles import column_title, column_titles

REGIONS = [Source("d.csv", b"month,REGION_NUM,demand\n1,a,5\n1,b,7\n2,a,6\n2,b,8\n")]


@pytest.mark.parametrize(
    ("header", "title"),
    [
        ("product_region_code", "Region"),
        ("product/regionCode", "Region"),
        ("REGION_NUM", "Region"),
        ("armRegionName", "Region"),
        ("AvailabilityZone", "Availability zone"),
        ("lineItem/UsageAccountId", "Usage account ID"),
        ("VMType", "VM type"),
        ("name", "Name"),
        ("Größe", "Größe"),
        ("__", "__"),
    ],
)
def test_a_column_is_named_for_what_it_holds(header, title):
    assert column_title(header) == title


def test_columns_that_would_share_a_title_stay_apart():
    assert list(column_titles(["region_code", "region_name", "team"]).values()) == [
        "region_code",
        "region_name",
        "Team",
    ]


@given(st.text(min_size=1))
def test_every_header_has_a_title(header):
    assert column_title(header)


def test_a_question_names_the_thing_and_keeps_the_column_as_its_key():
    (question,) = attempt("demand", REGIONS, {}).error.questions
    assert (question.prompt, question.key) == ("Region", "where:REGION_NUM")


def test_only_the_remedy_has_the_raw_name():
    error = attempt("demand", REGIONS, {}).error
    assert (error.fault.count("REGION_NUM"), "--where REGION_NUM=VALUE" in error.remedy) == (0, True)


def test_the_chosen_series_is_told_in_words():
    assert attempt("demand", REGIONS, {"where:REGION_NUM": "b"}).dialogue.facts["Series"] == "Region = b"
