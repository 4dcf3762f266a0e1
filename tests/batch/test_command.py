import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError
from engine.batch import Problem, Resource, Slot
from tests.builders import EXPORT

TABLE_1 = ("--resources", "sample_data/paper_batch_resources.csv")


def tasks(accepts):
    return "tasks.csv", f'task,slot,count,accepts\nt,first,1,m1.small\nt,second,1,"{accepts}"\n'


def test_table_3_needs_9_resources_for_5_8_against_15_naive(cli):
    words = ("batch", *TABLE_1, "--json", "--tasks", "sample_data/paper_batch_table_3.csv")
    best = cli(*words).json()
    assert best["objective"] == 5.8
    assert best["machines"] == 9
    assert best["status"] == "optimal"
    assert {row["resource"]: row["count"] for row in best["reserved"]} == {
        "m1.large": 2,
        "m1.xlarge": 6,
        "100GB database": 1,
    }
    assert cli(*words, "--method", "naive").json()["machines"] == 15
    assert cli(*words, "--minimise", "machines").json()["objective"] == 9


def test_subsumption_turns_table_2_into_table_3(cli):
    words = ("batch", *TABLE_1, "--json", "--tasks", "sample_data/paper_batch_table_2.csv")
    assert cli(*words).json()["objective"] == 8.2
    assert cli(*words, "--subsume").json()["objective"] == 5.8


@pytest.mark.parametrize(
    ("rule", "accepted"),
    [
        ("memory_gb > 2 and units > 3", "b"),
        ("Memory GB >= 2 AND not (kind = gpu)", "b"),
        ("not memory_gb > 2", "a"),
        ("units < 2 or kind == 'gpu' and units ≥ 8", "ac"),
        ("resource != a | cost <= 1", "abc"),
        ("*", "abc"),
    ],
)
def test_rules_accept_what_they_say(rule, accepted):
    traits = (
        {"memory_gb": 1.7, "units": 1, "kind": "cpu"},
        {"memory_gb": 7, "units": 4, "kind": "cpu"},
        {"units": 8, "kind": "GPU"},
    )
    resources = [Resource(name, 1, None, attributes) for name, attributes in zip("abc", traits, strict=True)]
    assert Problem(resources, [Slot("t", "s", 1, rule)]).accepted[0].tolist() == [name in accepted for name in "abc"]


@given(st.lists(st.sampled_from(["x", ">", "=", "1", "(", ")", "and", "or", "not", "'", "!", "a", "|"]), max_size=9))
def test_any_rule_is_understood_or_refused(words):
    try:
        accepted = Problem([Resource("a", 1, None, {"x": 1})], [Slot("t", "s", 1, " ".join(words))]).accepted
    except InputError as error:
        assert error.remedy
        assert error.column == "accepts"
    else:
        assert accepted.shape == (1, 1)


@pytest.mark.parametrize(
    ("accepts", "message"),
    [
        ("m1.small|m1.lrge", "There is no resource 'm1.lrge'. The nearest known name is 'm1.large'"),
        ("memroy_gb > 2", "There is no attribute 'memroy_gb'. The nearest known name is 'memory_gb'"),
        ("kind = machin", "There is no kind 'machin'. The nearest known name is 'machine'"),
        ("memory_gb > 2 GB", "'memory_gb' is a number"),
        ("__import__('os').getpid() > 0", "The rule has '('"),
        ("(" * 50 + "cost > 0" + ")" * 50, "The rule is nested"),
    ],
)
def test_a_faulty_slot_names_its_row(cli, accepts, message):
    done = cli("batch", *TABLE_1, "--tasks", tasks(accepts))
    assert done.code == 2
    assert f"tasks.csv, row 3, column 'accepts': {message}" in done.err


@pytest.mark.parametrize("flag", ["--offers", "--resources"])
def test_a_price_catalog_serves_as_resources(cli, flag):
    answer = cli(
        "batch", flag, EXPORT, "--tasks", ("t.csv", "task,count,accepts\nt,3,memory_gb >= 8\n"), "--json"
    ).json()
    assert answer["reserved"] == [{"resource": "m5.large", "count": 3}]
    assert answer["objective"] == pytest.approx(0.288)


def test_a_zero_cost_is_refused(cli):
    assert "row 2, column 'cost': A cost of 0" in cli("read", "resources", ("r.csv", "resource,cost\na,0\n")).err


def test_growth_rounds_each_slot_up(cli):
    files = (
        "--resources",
        ("r.csv", "resource,cost\na,1\n"),
        "--tasks",
        ("t.csv", "task,slot,count,accepts\nt,x,10,a\nt,y,1,a\n"),
    )
    assert cli("batch", *files, "--growth", 10, "--json").json()["machines"] == 11 + 2
