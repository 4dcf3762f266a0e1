"""Random tables survive every form, and damaged bytes give an input error."""

import csv
import gzip
import io
import json
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.inputs.reading import KINDS, UNFORESEEN, attempt
from engine.inputs.tables import decoding, limits
from engine.inputs.tables.source import Source
from tests.builders import EXPORT
from tests.inputs.builders import CUR, PRICE_LIST, SKYPILOT, azure
from ui.state.samples import TEMPLATES


def read(kind, data, **answers):
    return attempt(kind, [Source("file", data)], answers)


@st.composite
def written(draw, table):
    """The table in some format, with its numbers and headers in some style."""
    table = table.rename(columns=draw(st.sampled_from([str, str.upper, lambda name: name.replace("_", " ").title()])))
    form, buffer = draw(st.sampled_from(["csv", "csv", "csv", "xlsx", "parquet", "json", "jsonl"])), io.BytesIO()
    if form == "xlsx":
        with pd.ExcelWriter(buffer, engine="xlsxwriter") as writer:
            # The clock must stay out of the bytes, because later draws depend on their length.
            writer.book.set_properties({"created": pd.Timestamp("2027-01-01")})
            table.to_excel(writer, index=False, startrow=draw(st.integers(0, 2)))
    elif form == "parquet":
        table.to_parquet(buffer)
    elif form != "csv":
        orient = "records" if form == "jsonl" else draw(st.sampled_from(["records", "columns", "split", "table"]))
        buffer.write(table.to_json(orient=orient, lines=form == "jsonl", date_format="iso").encode())
    else:
        marks, text = draw(st.sampled_from([",.", ".,", " ,", "'.", "_."])), io.StringIO()
        rows = [
            [
                f"{v:,.2f}".translate(str.maketrans(",.", marks)).replace("_", "") if isinstance(v, float) else v
                for v in row
            ]
            for row in table.itertuples(index=False)
        ]
        above = draw(st.sampled_from([[], [["Plan for next year"], []]]))
        below = draw(st.sampled_from([[], [[]], [["Total", *[""] * (table.shape[1] - 2), 1]], rows[:1]]))
        style = {
            "delimiter": draw(st.sampled_from(",;\t")),
            "lineterminator": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        }
        csv.writer(text, **style).writerows([*above, list(table), *rows, *below])
        buffer.write(
            text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])))
        )
    return gzip.compress(buffer.getvalue(), mtime=0) if draw(st.booleans()) else buffer.getvalue()


CENTS = st.integers(1, 10**8).map(lambda cents: cents / 100)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.text('abé;,"=<|- ', max_size=5), CENTS, CENTS), min_size=1, max_size=6), st.data())
def test_offers_survive_a_round_trip(rows, data):
    table = pd.DataFrame(
        [(f"{text}{i}".strip(), a, b) for i, (text, a, b) in enumerate(rows, 1)],
        columns=["offer", "capacity", "monthly_usage_cost"],
    )
    table["offer"] = "x" + table["offer"]
    reading = read("offers", data.draw(written(table)))
    assert reading.error is None
    assert reading.table[list(table)].to_numpy().tolist() == table.to_numpy().tolist()


@settings(max_examples=100)
@given(st.lists(CENTS, min_size=2, max_size=30), st.sampled_from(["h", "D", "5min"]), st.data())
def test_readings_survive_a_round_trip_in_any_order(values, step, data):
    table = pd.DataFrame({"timestamp": pd.date_range("2027-03-20", periods=len(values), freq=step), "demand": values})
    shuffled = table.iloc[data.draw(st.permutations(range(len(table))))].reset_index(drop=True)
    reading = read("demand", data.draw(written(shuffled)))
    assert reading.error is None
    assert reading.table.to_numpy().tolist() == table.to_numpy().tolist()


SEEDS = [
    *TEMPLATES.items(),
    *(("offers", file[1]) for file in (EXPORT, PRICE_LIST, SKYPILOT, azure())),
    ("demand", CUR[1]),
]
JUNK = st.binary(max_size=3) | st.sampled_from(
    [b'"', b",", b"\n", b"-", b"1e999", b"9" * 25, b"", b"{", b"nan", b".", b"/"]
)


@settings(max_examples=300)
@given(st.sampled_from(SEEDS), st.sampled_from(list(KINDS)), st.booleans(), st.data())
def test_damaged_bytes_give_a_result_or_an_input_error(seed, other_kind, misfiled, data):
    kind, content = seed[0], seed[1].encode()
    if content[:1] != b"{" and seed != ("offers", PRICE_LIST[1]) and data.draw(st.booleans()):
        content = data.draw(written(pd.read_csv(io.BytesIO(content), dtype=str).fillna("")))
    for _ in range(data.draw(st.integers(0, 3))):
        place = data.draw(st.integers(0, len(content)))
        content = (
            content[:place] + data.draw(JUNK) + content[place + data.draw(st.sampled_from([0, 1, 4, 30, 10**6])) :]
        )
    reading = read(other_kind if misfiled else kind, content)
    if reading.error:
        assert reading.error.remedy
        assert UNFORESEEN not in reading.error.fault
    elif (other_kind if misfiled else kind) not in ("commitments", "held"):  # an empty list: none is held
        assert len(reading.table)


def test_a_bomb_is_refused_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(decoding, "MOST_UNPACKED_BYTES", limits.MEGABYTE)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("a.csv", "0" * 2**21)
    for data in (gzip.compress(b"0" * 2**21), archive.getvalue()):
        assert "Unpacked, the file is over the limit of 1 MB" in str(read("demand", data).error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested"),
        (json.dumps([{"a": 1}]).replace("1", '{"a":' * 40 + "1" + "}" * 40), "nested"),
        ("a," * 20_000, "columns"),
    ],
    ids=["lists", "objects", "columns"],
)
def test_shapes_past_the_limits_are_refused(text, message):
    assert message in str(read("demand", text.encode()).error)


def test_a_far_off_cell_in_a_workbook_is_refused():
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="xlsxwriter") as writer:
        sheet = writer.book.add_worksheet()
        sheet.write(0, 0, "month"), sheet.write(1_000_000, 16_000, 1)
    assert "cells" in str(read("demand", buffer.getvalue()).error)
