"""Telling a file's kind: sure only where the file says what it is."""

import gzip
import io
import json
import tarfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.inputs.recognition import archives, is_quick_to_recognise, recognise
from engine.inputs.recognition.opening import OPENING_BYTES
from engine.inputs.tables.source import Source
from tests.inputs.bills import builders as bills
from tests.inputs.commitments import builders as held
from ui.state.samples import SAMPLES, TEMPLATES, source_of

DEMAND = "month,demand\n2027-01,5\n2027-02,6\n"
HOURS = "".join(f"2027-01-01 {hour:02}:00,{{0}}\n" for hour in range(5))


def source(content, name="file"):
    return Source(name, content.encode() if isinstance(content, str) else content)


def sure_kind(content):
    verdict = recognise(content if isinstance(content, Source) else source(content))
    return verdict.kinds[0] if verdict.is_sure else None


def tarred(files):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return packed.getvalue()


@pytest.mark.parametrize("kind", TEMPLATES)
def test_a_template_is_its_own_kind(kind):
    assert sure_kind(TEMPLATES[kind]) == kind


@pytest.mark.parametrize(("kind", "sample"), [(kind, sample) for kind in SAMPLES for sample in SAMPLES[kind]])
def test_a_sample_is_its_own_kind_whatever_its_name(kind, sample):
    assert sure_kind(source_of(sample).data) == kind


@pytest.mark.parametrize("build", [bills.cur, bills.azure, bills.focus, lambda: pd.json_normalize(bills.google())])
@pytest.mark.parametrize("form", ["csv", "utf-16", "titled", "lines", "parquet", "workbook"])
def test_a_bill_is_known_in_any_format(build, form):
    rows, book = build(), io.BytesIO()
    if form == "workbook":
        rows.to_excel(book, index=False)
    written = {
        "csv": rows.to_csv,
        "utf-16": lambda: rows.to_csv(sep="\t").encode("utf-16"),
        "titled": lambda: "Costs for January\n\n" + rows.to_csv(index=False),
        "lines": lambda: rows.to_json(orient="records", lines=True),
        "parquet": rows.to_parquet,
        "workbook": book.getvalue,
    }
    assert sure_kind(written[form]()) == "usage"


@pytest.mark.parametrize(
    "build",
    [held.reserved_instance, held.savings_plan, held.azure_reservation, held.azure_plan, held.google_commitment],
)
def test_a_providers_list_of_commitments_is_known(build):
    assert sure_kind(json.dumps([build()])) == "commitments"


@pytest.mark.parametrize(
    "text",
    [
        "timestamp,value\n" + HOURS.format(3),
        "timestamp,cpu\n" + HOURS.format(3),
        "timestamp,cost\n" + HOURS.format(3),
        "timestamp,availability\n" + HOURS.format(99.95),
        "timestamp,price,quantity\n" + HOURS.format("3,4"),
        "timestamp,demand,spend\n" + HOURS.format("3,4"),
        "date,service,cpu\n2027-01-01,web,4\n2027-01-02,web,5\n",
        "hour,demand\n1,4\n2,5\n",
        "name,vcpus,cost\nweb-1,4,120\nweb-2,8,240\n",
        "resource,cost\ni-0123,12.5\ni-0456,3\n",
        "team,Total cost ($)\nweb,5\ndata,7\n",
        "VM,CPUs,Memory,CPU Usage %\nvm0,4,8192,30\nvm1,4,8192,31\n",
        "job_id,start,end,cpus\n1,2027-01-01 10:00,2027-01-01 11:00,4\n",
        "1 2\n3 4\n5 7\n",
        "Dear all,\nplease find the bill attached.\n",
        '{"name": "app", "version": "1.0"}',
    ],
)
def test_a_file_that_does_not_say_what_it_is_is_not_guessed(text):
    assert sure_kind(text) is None


def test_a_time_and_a_value_are_offered_as_each_series():
    assert {"demand", "traces", "prices"} <= set(recognise(source("timestamp,value\n" + HOURS.format(3))).kinds)


def test_a_faulty_row_is_left_for_the_reader_to_report():
    assert sure_kind("month,demand\n2027-01,5\n2027-02,1,200\n2027-03,5\n2027-04,5\n") == "demand"


def test_only_the_start_of_a_large_file_is_read():
    packed = gzip.compress(bills.as_csv(bills.cur(count=20_000)))
    assert sure_kind(packed[: len(packed) // 2]) == "usage"


@given(st.integers(0, 120), st.sampled_from(["utf-8", "utf-16"]))
def test_long_json_is_known_wherever_its_opening_ends(shift, encoding):
    record = {"timestamp": "2027-01-01 00:00", "spot_price": 0.1, "note": 'é "]} \\' * 200}
    text = " " * shift + json.dumps({"rows": [record] * (OPENING_BYTES // 1500)}, ensure_ascii=False)
    assert sure_kind(text.encode(encoding)) == "prices"


@given(st.sampled_from([b"", b"{", b'[{"', b"PAR1", b"PK\x03\x04", b"\x1f\x8b", b"time,cpu\n"]), st.binary(max_size=60))
def test_any_bytes_get_a_verdict_or_an_input_error(start, rest):
    try:
        named = recognise(source(start + rest)).description
    except InputError as error:
        named = error.file
    assert named


def test_a_zip_of_a_bill_stays_whole():
    part = bills.as_csv(bills.cur())
    files = {"1.csv": part, "2.csv": part, "Manifest.json": '{"reportKeys": []}', "README.md": "Read me"}
    assert recognise(source(bills.zipped(files))).is_bill


@pytest.mark.parametrize("pack", [bills.zipped, tarred])
def test_an_archive_of_mixed_kinds_gives_its_files(pack):
    found = recognise(source(pack({"a.csv": DEMAND, "b.csv": TEMPLATES["offers"]}), "all"))
    assert [(file.source, file.verdict.kinds[0]) for file in found] == [
        (source(DEMAND, "all/a.csv"), "demand"),
        (source(TEMPLATES["offers"], "all/b.csv"), "offers"),
    ]


@pytest.mark.parametrize("pack", [bills.zipped, tarred])
def test_an_archive_is_not_unpacked_past_the_limit(pack, monkeypatch):
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", len(DEMAND))
    with pytest.raises(InputError, match="over the limit"):
        recognise(source(pack({"a.csv": DEMAND, "b.csv": DEMAND})))


def test_only_what_must_be_unpacked_is_slow():
    files = [DEMAND, gzip.compress(DEMAND.encode()), pd.DataFrame({"a": [1]}).to_parquet()]
    files += [bills.zipped({"a.csv": DEMAND}), tarred({"a.csv": DEMAND})]
    assert [is_quick_to_recognise(source(file)) for file in files] == [True, True, True, False, False]


def test_prices_by_the_day_may_be_list_prices():
    assert sure_kind("date,instance_type,price\n2027-01-01,m5.large,0.096\n2027-01-02,m5.large,0.096\n") is None
