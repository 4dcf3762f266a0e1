"""The dashboard under load: real Chromium sessions against one server on loopback, all on one machine."""

from __future__ import annotations

import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, cycle
from statistics import median

import psutil
from playwright.sync_api import Browser, expect, sync_playwright

from benchmarks.browser import Server, Visitor, dashboard, launch_chromium
from benchmarks.page import table
from ui.addresses import PAGE_PATHS

Row = tuple[str, str]
PAGES = list(PAGE_PATHS.values())


class MemoryWatch(threading.Thread):
    """Resident memory of the server and all that it starts, added up."""

    def __init__(self, server: Server) -> None:
        super().__init__(daemon=True)
        self._server, self.peak = psutil.Process(server.pid), 0.0
        self.start()

    def now(self) -> float:
        total = 0.0
        for process in (self._server, *self._server.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss / 1e6
        return total

    def run(self) -> None:
        with suppress(psutil.Error):
            while True:
                self.peak = max(self.peak, self.now())
                time.sleep(0.2)


def measure(_: Namespace) -> Iterator[tuple[str, str]]:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        rows = []
        for row in chain(_one_visitor(browser), _ten_visitors(browser)):
            print(*row, sep=" | ", flush=True)
            rows.append(row)
    yield "hosting", table(dict(zip(("What", "Measured"), row, strict=True)) for row in rows)


def _one_visitor(browser: Browser) -> Iterator[Row]:
    with dashboard() as server:
        memory, visitor = MemoryWatch(server), Visitor(browser, server.url)
        visitor.open(PAGES[0])
        for page in (*PAGES[1:], PAGES[0]):
            visitor.switch(page)
            for tab in visitor.page.get_by_role("tab").all_inner_texts():
                visitor.press(tab, "tab")
            visitor.settle()
        yield "Peak memory, one visitor opening every page and tab", f"{memory.peak:,.0f} MB"

        visitor.switch("selection")
        visitor.upload("demand", "own.csv", "month,demand\n" + "".join(f"{m},{400 + m}\n" for m in range(1, 13)))
        visitor.press("Sweep", "tab")
        visitor.enter("Steps", 20)
        after = []
        for round_ in range(10):
            visitor.enter("Negotiated discount", round_ + 1)
            visitor.sees("Each step is a full solve")
            visitor.press("Run the sweep")
            visitor.sees("Figure to chart")
            after.append(memory.now())
        yield (
            "Memory after 20, 100 and 200 more solves",
            ", ".join(f"{after[i]:,.0f} MB" for i in (0, 4, 9)),
        )

        solver = Visitor(browser, server.url)
        solver.start_long_solve()
        waits = [visitor.switch(page) for page in (*PAGES[1:], PAGES[0]) * 3][len(PAGES) :]
        solver.sees("Planning: solving")
        yield "Changing page during another's long solve", f"{median(waits):.1f} s, at worst {max(waits):.1f} s"
        for guest in (visitor, solver):
            guest.page.context.close()


def _ten_visitors(browser: Browser) -> Iterator[Row]:
    with dashboard() as server:
        memory, visitors, errors = MemoryWatch(server), [Visitor(browser, server.url) for _ in range(10)], 0
        for visitor, page in zip(visitors, cycle(PAGES)):
            visitor.page.goto(server.url + page, wait_until="commit")
        for seed, visitor in enumerate(visitors, 1):
            visitor.headline.wait_for()
            visitor.page.get_by_test_id("stSidebar").get_by_text("Solver", exact=True).click()
            visitor.enter("Random seed", seed)
        for step in range(1, len(PAGES) + 1):
            for place, visitor in enumerate(visitors):
                visitor.settle()
                expect(visitor.headline).to_be_visible()
                errors += visitor.page.locator("[data-testid=stException], [data-testid=stAlertContentError]").count()
                if step < len(PAGES):
                    visitor.page.locator(f"header a[href$='/{PAGES[(place + step) % len(PAGES)]}']").first.click()
        yield "Errors: ten visitors at once, each solving anew and seeing every page", str(errors)
        yield "Peak memory, those ten visitors", f"{memory.peak:,.0f} MB"
