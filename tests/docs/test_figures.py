"""How measurements reach the benchmarks page, and from there the README."""

from datetime import date

import pytest

from benchmarks.page import PAGE, section, table, with_machine_once, with_measurement, with_section
from benchmarks.readme import README, advice, speed, with_figures

RECORDED = PAGE.read_text("utf-8")


def page_of(**sections):
    return "".join(f"<!-- {name} -->\n{body}\n<!-- /{name} -->\n" for name, body in sections.items())


def measured_on_old():
    return page_of(machine="Old", **dict.fromkeys("abc", "Figures\n\nMeasured on 2026-01-02."))


def test_the_readme_agrees_with_the_benchmarks():
    readme = README.read_text("utf-8")
    assert readme == with_figures(readme, RECORDED), "Run `python -m benchmarks readme`."


def test_the_benchmarks_name_their_machine_once():
    assert RECORDED.count(section(RECORDED, "machine")) == 1


def test_a_run_on_the_same_machine_gives_only_its_date():
    page = with_measurement(measured_on_old(), "a", "New figures", "Old")
    assert section(page, "a") == f"New figures\n\nMeasured on {date.today()}."


def test_a_run_on_another_machine_names_it():
    page = with_measurement(measured_on_old(), "a", "Figures", "New")
    assert section(page, "a").endswith(": New.")
    assert section(page, "machine") == "Old"


def test_once_most_runs_are_on_another_machine_the_rest_name_the_old_one():
    page = with_measurement(with_measurement(measured_on_old(), "a", "Figures", "New"), "b", "Figures", "New")
    assert section(page, "machine") == "New"
    assert section(page, "a").endswith(f"{date.today()}.")
    assert section(page, "c").endswith("2026-01-02: Old.")


def test_naming_the_machine_again_changes_nothing():
    page = with_measurement(measured_on_old(), "a", "Figures", "New")
    assert with_machine_once(page) == page


def test_a_section_with_no_markers_is_refused():
    with pytest.raises(ValueError, match="not found"):
        with_section(measured_on_old(), "d", "Figures")


@pytest.mark.parametrize(
    "phrase",
    [
        "saved **20.0%** of the on-demand cost, on average over 3 runs",
        "0.5 points in the median run, and 9.0 in the best",
        "1 of the 3 runs, by up to 2.5 points",
        "1 of the 2 fleets, by up to 4.0 points",
    ],
)
def test_the_summary_of_the_advice_counts_its_losses(phrase):
    runs = [{"Look-back": 1, "Cloudplan": 20.0, "Hindsight": 1, "Ahead by": lead} for lead in (9, -2.5, 0.5, 2.3)]
    fleets = [{"Look-back, reservations": 10, "Look-back, plan": 19, "Cloudplan": ours} for ours in (15, 20, 17.5)]
    page = page_of(**{"advice-pools": table(runs), "advice-fleets": table(fleets)})
    assert phrase in " ".join(advice(page).split())


def test_the_readme_gives_the_worst_instance():
    cells = [("0.10% (9.50%)", "9.00 (9.90)"), ("2.00% (10.25%)", "3.00 (10.10)")]
    batch = table({"Cloudplan": gap, "Our seconds": seconds} for gap, seconds in cells)
    assert "| up to 10.10 s | up to 10.25%, proven |" in speed(with_section(RECORDED, "batch", batch))
