"""How long a visitor waits, in Chromium against a real server."""

from __future__ import annotations

import os
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from unittest.mock import patch

from playwright.sync_api import Browser, sync_playwright

from benchmarks.aws_bill import write_three_months
from benchmarks.browser import Visitor, address_of, dashboard, launch_chromium, streamlit_script
from benchmarks.page import table
from benchmarks.what_ifs import what_if_rows
from engine.questions.planner import PACKAGES, planner_for

ANSWER, PLOTLY_CHART = ".st-key-headline", ".js-plotly-plot .main-svg"
HOME_CHART = "[data-testid=stMain] img[src^='data:image/svg']"
VISITS = 3


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield "cold-start", table(_cold_starts(browser))
        floors = list(_plain_pages(browser))
        with dashboard() as server:
            home = _opening(browser, server.url, "Home", "[data-testid=stFileUploader]", HOME_CHART)
            rows = [_opening(browser, server.url + address_of(name), planner_for(name).title) for name in PACKAGES]
            yield "pages", table([*floors, home, *rows])
            visitor = Visitor(browser, server.url)
            yield "what-ifs", table(what_if_rows(visitor))
            visitor.page.context.close()
            yield "bill", _bill_journeys(browser, server.url)
            if options.data:
                yield (
                    "upload",
                    _median_of([_upload_journey(Visitor(browser, server.url), options.data) for _ in range(VISITS)]),
                )


def _cold_starts(browser: Browser) -> Iterator[dict[str, object]]:
    with tempfile.TemporaryDirectory() as empty:
        for kernels, extra in (("Not yet compiled", {"NUMBA_CACHE_DIR": empty}), ("Compiled", {})):
            started = time.perf_counter()
            with patch.dict(os.environ, extra), dashboard() as server:
                visitor = Visitor(browser, server.url)
                visitor.open("selection")
                yield {"Search kernels": kernels, "Seconds": f"{time.perf_counter() - started:.1f}"}
                visitor.page.context.close()


def _plain_pages(browser: Browser) -> Iterator[dict[str, object]]:
    """What Streamlit takes by itself, without and with a chart."""
    line = "import streamlit as st\nst.container(key='headline').text('One line')\n"
    chart = "st.plotly_chart({'data': [{'y': [1, 2]}]})\n"
    for title, text, last in (
        ("one line", line, ANSWER),
        ("one line and a two-point chart", line + chart, PLOTLY_CHART),
    ):
        with tempfile.TemporaryDirectory() as folder:
            script = Path(folder, "plain.py")
            script.write_text(text)
            with streamlit_script(script) as server:
                yield _opening(browser, server.url, f"Streamlit alone: {title}", ANSWER, last)


def _opening(
    browser: Browser, url: str, title: str, answer: str = ANSWER, chart: str = PLOTLY_CHART
) -> dict[str, object]:
    """`answer` and `chart` are selectors of what to wait for."""
    fresh: list[list[float]] = []
    again: list[list[float]] = []
    for _ in range(VISITS + 1):
        visitor = Visitor(browser, url)
        for visits in (fresh, again):
            visits.append(visitor.seconds_to_show(answer, chart))
            visitor.settle()
        visitor.page.context.close()
    return {
        "Page": title,
        "New browser: answer": f"{median(first for first, _ in fresh[1:]):.1f} s",
        "New browser: answer and chart": f"{median(map(max, fresh[1:])):.1f} s",
        "Returning browser: both": f"{median(map(max, again)):.1f} s",
        "The server's first visit: both": f"{max(fresh[0]):.1f} s",
    }


def _median_of(times: list[float]) -> str:
    return f"Median of {len(times)} visits: {median(times):.1f} s, from {min(times):.1f} to {max(times):.1f} s."


def _bill_journeys(browser: Browser, url: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        files = write_three_months(Path(folder))
        return _median_of([_bill_journey(Visitor(browser, url), files) for _ in range(VISITS)])


def _bill_journey(visitor: Visitor, files: list[Path]) -> float:
    """From choosing the files to the purchases for the month after them."""
    visitor.open("portfolio")
    visitor.settle()
    started = time.perf_counter()
    visitor.upload_all("bill", files)
    visitor.sees("was read as")
    visitor.page.locator(".st-key-orders").get_by_role("table").first.wait_for()
    seconds = time.perf_counter() - started
    visitor.page.context.close()
    return seconds


def _upload_journey(visitor: Visitor, data: Path) -> float:
    prices, demand = (next(data.rglob(name)) for name in ("vantage_export_2026.csv", "snowflake_hourly*.csv.gz"))
    visitor.open("selection")
    visitor.settle()
    started = time.perf_counter()
    visitor.upload("prices", prices.name, prices)
    visitor.upload("demand", demand.name, demand)
    visitor.choose("Region", "2")
    visitor.sees("Feb 2021")
    visitor.download("Download CSV")
    seconds = time.perf_counter() - started
    visitor.page.context.close()
    return seconds
