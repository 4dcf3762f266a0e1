import pandas as pd
import pytest

from engine.inputs.tables.source import Source
from tests.builders import EXPORT
from ui.saving.project import entry_from, entry_json
from ui.state.drafts import apply_draft, editable, is_unapplied
from ui.state.samples import SAMPLES
from ui.state.workspace import Entry, FileChoices


def edited(kind, text, change=lambda rows: rows):
    entry = Entry(kind, "Your file: f.csv", (Source("f.csv", text if isinstance(text, bytes) else text.encode()),))
    return applied(entry, change)


def applied(entry, change=lambda rows: rows):
    file_choices = FileChoices({entry.label: entry}, entry.label)
    entry.draft = change(editable(entry.read()))
    apply_draft(file_choices, entry)
    assert not is_unapplied(file_choices.entry)
    return file_choices.entry


@pytest.mark.parametrize("kind", [kind for kind, samples in SAMPLES.items() if samples and kind != "usage"])
def test_applying_no_change_keeps_every_sample_as_it_is(kind):
    for entry in FileChoices.of_samples(kind).entries.values():
        before, after = entry.read(), applied(entry).read()
        assert len(before.table), before.error
        pd.testing.assert_frame_equal(after.table, before.table)
        for fact in ("currency", "on_demand", "first_month"):
            assert getattr(after.value, fact, None) == getattr(before.value, fact, None)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("held", "offer,count,months_left,monthly_fee (EUR)\nmine,1,3,50\n"),
        ("held", "offer,count,months_left,monthly_fee,currency\nmine,1,3,50,EUR\n"),
        ("prices", "timestamp,price (EUR)\n2026-01-01 00:00,0.1\n2026-01-01 01:00,0.2\n"),
        ("spot-demand", "hour,demand_gb,price\n1,2,€0.10\n"),
        ("spend", "month,cost\n2026-01,€744\n2026-02,€672\n"),
    ],
)
def test_an_edit_keeps_the_currency(kind, text):
    assert edited(kind, text).read().value.currency == "EUR"


def test_a_files_warnings_outlast_edits_and_saving():
    entry = applied(edited("offers", EXPORT[1]))
    assert len(entry.warnings) == 1
    assert "does not state the term" in entry.warnings[0]
    assert entry_from("offers", entry_json(entry)).warnings == entry.warnings


def test_a_typed_number_is_read_or_refused():
    def typing(text):
        return edited("demand", "month,demand\n1,2.5\n2,3\n", lambda rows: rows.replace("3", text)).read()

    assert typing("1,500").table["demand"].tolist() == [2.5, 1500]
    assert "row 3, column 'demand'" in str(typing("lots").error)


def test_an_incomplete_row_below_a_blank_one_is_refused():
    added = pd.DataFrame({"offer": [None, "new"]})
    entry = edited("held", "offer,count,months_left\nmine,1,3\n", lambda rows: pd.concat([rows, added]))
    assert "row 3" in str(entry.read().error)


def test_dated_months_are_edited_in_one_column():
    entry = Entry("demand", "Your file: f.csv", (Source("f.csv", b"month,demand\n2027-01,1\n2027-02,2\n"),))
    assert editable(entry.read()).to_dict("list") == {"month": ["2027-01", "2027-02"], "demand": ["1", "2"]}
