import gzip
import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source

START = pd.Timestamp("2027-03-01")


def timed(minutes, cells, header="timestamp,available"):
    rows = (f"{START + pd.Timedelta(minutes=at)},{cell}" for at, cell in zip(minutes, cells, strict=True))
    return "\n".join([header, *rows])


def even(cells, **details):
    return timed(range(0, 10 * len(cells), 10), cells, **details)


def trace(data, seconds=600):
    return json.dumps({"metadata": {"gap_seconds": seconds}, "data": data})


def read(content, **answers):
    return attempt(
        "availability", [Source("a.csv", content.encode() if isinstance(content, str) else content)], answers
    )


def counts(content, **answers):
    reading = read(content, **answers)
    assert reading.error is None
    return reading.value.counts.tolist()


@pytest.mark.parametrize("words", ["1 0", "yes no", "TRUE False", "available unavailable", "1.0 0.0"])
def test_yes_and_no_in_each_spelling(words):
    yes, no = words.split()
    assert counts(even([yes, no, no, yes])) == [1, 0, 0, 1]


@given(st.lists(st.integers(0, 16), min_size=2, max_size=30), st.randoms())
def test_rows_in_any_order_give_the_counts(cells, random):
    header, *rows = even(cells).splitlines()
    random.shuffle(rows)
    assert counts("\n".join([header, *rows])) == cells


@pytest.mark.parametrize(
    "pack", [str.encode, lambda text: text.encode("utf-16"), lambda text: gzip.compress(text.encode())]
)
def test_a_trace_gives_its_counts_and_step(pack):
    log = read(pack(trace([4, 0, 16], 195))).value
    assert log.counts.tolist() == [4, 0, 16]
    assert log.step_seconds == 195
    assert log.start is None


def test_a_trace_may_have_its_numbers_as_text():
    assert counts(trace(["1", "0"], "600")) == [1, 0]


def test_json_records_are_not_taken_for_a_trace():
    records = [{"timestamp": f"2027-03-01 0{hour}:00", "available": hour == 1} for hour in range(3)]
    assert counts(json.dumps({"data": records})) == [0, 1, 0]


def test_what_read_prints_of_a_trace_reads_back_undated(cli):
    log = read(cli("read", "availability", ("t.json", trace([1, 0, 2]))).out).value
    assert log.counts.tolist() == [1, 0, 2]
    assert log.step_seconds == 600
    assert log.start is None


def test_a_short_gap_holds_the_reading_before_it():
    reading = read(timed([0, 10, 40, 50, 60], [0, 1, 0, 0, 1]))
    assert reading.value.counts.tolist() == [0, 1, 1, 1, 0, 0, 1]
    assert "2 readings are missing" in reading.dialogue.warnings[0]


def test_a_blank_is_a_gap_and_not_a_zero():
    assert counts(even([0, 1, "", 1, 0])) == [0, 1, 1, 1, 0]


LONG_GAP = timed([0, 10, 20, 120, 130], [0, 1, 2, 3, 0])


@pytest.mark.parametrize("content", [LONG_GAP, timed([0, 10, 30, 40], [1, 1, 1, 1])])
def test_a_gap_that_could_be_an_outage_is_asked_about(content):
    assert "--gaps hold|zero|skip" in str(read(content).error)


@pytest.mark.parametrize(("gaps", "filling"), [("hold", [2] * 9), ("zero", [0] * 9), ("skip", [])])
def test_each_treatment_of_a_gap(gaps, filling):
    log = read(LONG_GAP, gaps=gaps).value
    assert log.counts.tolist() == [0, 1, 2, *filling, 3, 0]
    assert log.end == START + pd.Timedelta(minutes=140)


def test_a_repeated_row_counts_once():
    assert counts(timed([0, 10, 10, 20], [1, 0, 0, 1])) == [1, 0, 1]


def test_of_one_disagreeing_repeat_the_lowest_counts():
    reading = read(timed([0, 10, 10, 20], [1, 1, 0, 1]))
    assert reading.value.counts.tolist() == [1, 0, 1]
    assert "disagree" in reading.dialogue.warnings[0]


@pytest.mark.parametrize(
    "minutes", [[0, 10.1, 19.9, 30.2, 40, 50.1], [10.1 * step + step % 3 / 20 for step in range(90)]]
)
def test_jitter_and_drift_leave_no_gaps(minutes):
    cells = [step % 2 for step in range(len(minutes))]
    log = read(timed(minutes, cells)).value
    assert log.counts.tolist() == cells
    assert log.step_seconds == 600


def test_a_log_of_changes_is_held_between_them():
    reading = read(timed([0, 25, 32, 75], [1, 0, 1, 0]))
    assert reading.value.counts.tolist() == [1, 1, 1, 0, 1, 1, 1, 1, 0]
    assert "not evenly spaced" in reading.dialogue.warnings[0]


def test_longer_steps_take_the_reading_at_their_start():
    assert counts(even([1, 0, 0, 0, 1, 1, 2]), step_minutes="30") == [1, 0, 2]


def test_zones_are_never_blended():
    content = timed([0, 0, 10, 10], ["1,a", "0,b", "1,a", "0,b"], "timestamp,available,zone")
    assert "Zone is a or b" in str(read(content).error)
    assert counts(content, **{"where:zone": "b"}) == [0, 0]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (even([1, "maybe", 0]), "a.csv, row 3, column 'available': 'maybe' is not an availability"),
        (even([1, 0, -1]), "row 4, column 'available': '-1' is not a count"),
        (even([1, 0.5, 0]), "'0.5' is not a count"),
        (even(["100%", "0%"]), "is a share"),
        (even([1, 0], header="timestamp,preempted"), "--column available=HEADER"),
        (even([1]), "--step-minutes"),
        (even(["", ""]), "No row has a reading"),
        (timed([0, 0, 10, 10], [1, 0, 1, 0]), "row 3, column 'timestamp'"),
        (timed([0, 10, 20, 5e7], [1, 0, 1, 0]), "over the limit"),
        (trace([1, 0], None), "gap_seconds is missing"),
        (trace([1, 0], -5), "gap_seconds is -5"),
        (trace([]), "data is empty"),
        (trace([1, "x"]), "row 2"),
    ],
)
def test_a_fault_is_named(content, complaint):
    assert complaint in str(read(content).error)
