"""A real server on loopback and a visitor in Chromium, for the benchmarks and the browser tests."""

from __future__ import annotations

import json
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode, urljoin

from playwright.sync_api import Browser, BrowserContext, Locator, Page, Playwright, expect
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError

from ui.addresses import path_of, query_of

ROOT = Path(__file__).parent.parent
PATIENCE_MS = 90_000
MAIN_HAS_TEXT = r"""text => {
    const main = document.querySelector("[data-testid=stMain]");
    return main !== null && main.textContent.replace(/\s+/g, " ").includes(text);
}"""

# Notes when each selector first matches, by the browser's own clock: a busy page would hold up a report from outside.
WATCH_FOR = """selectors => {
    window.shownAt = selectors.map(() => null);
    new MutationObserver(() => selectors.forEach((selector, place) => {
        if (window.shownAt[place] === null && document.querySelector(selector)) {
            window.shownAt[place] = 0;
            requestAnimationFrame(() => setTimeout(() => window.shownAt[place] = performance.now()));
        }
    })).observe(document, {childList: true, subtree: true});
}"""
# With no graphics card, Chromium would emulate one, at several times the cost of drawing directly.
LIGHT_DRAWING = ["--disable-gpu", "--disable-software-rasterizer", "--disable-smooth-scrolling"]


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def launch_chromium(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=LIGHT_DRAWING)


def address_of(command: str) -> str:
    """A question's address, from the server's root."""
    return f"{path_of(command)}?{urlencode(query_of(command))}".removesuffix("?")


def dashboard(installed: Sequence[str] = ()) -> AbstractContextManager[Server]:
    """Serve the dashboard from the checkout, or with the `installed` program."""
    program = installed or [sys.executable, "-m", "engine"]
    return _serving([*program, "app", "--address=127.0.0.1", "--no-browser"], "--port", None if installed else ROOT)


def streamlit_script(path: Path) -> AbstractContextManager[Server]:
    flags = ["--server.address=127.0.0.1", "--server.headless=true"]
    return _serving([sys.executable, "-m", "streamlit", "run", str(path), *flags], "--server.port", ROOT)


@contextmanager
def _serving(command: list[str], port_flag: str, folder: Path | None) -> Iterator[Server]:
    port = free_port()
    process = subprocess.Popen([*command, f"{port_flag}={port}"], cwd=folder, stdout=subprocess.DEVNULL)
    url, direct = f"http://127.0.0.1:{port}/", urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(600):
            try:
                direct.open(url + "_stcore/health", timeout=5).close()
                break
            except OSError:
                time.sleep(0.1)
        yield Server(url, process.pid)
    finally:
        process.terminate()
        process.wait(60)


class Visitor:
    def __init__(self, browser: Browser | BrowserContext | Page, url: str) -> None:
        """A visitor in a new context of a browser, a new tab of a context, or a given tab."""
        self.url = url
        place = browser.new_context() if isinstance(browser, Browser) else browser
        self.page = place if isinstance(place, Page) else place.new_page()
        self.page.set_viewport_size({"width": 1400, "height": 1300})
        self.page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)

    @property
    def headline(self) -> Locator:
        return self.page.locator(".st-key-headline")

    def leave(self) -> None:
        """End the session and forget it, so that the next visit brings nothing back. The tab keeps its process."""
        self.page.goto(urljoin(self.url, "/_stcore/health"))
        self.page.evaluate("sessionStorage.clear()")
        self.page.context.clear_cookies(name=re.compile("^cloudplan"))

    def go_afresh(self, path: str) -> None:
        if self.page.url.startswith(self.url) and "_stcore" not in self.page.url:
            self.leave()
        self.page.goto(self.url + path)

    def open(self, path: str) -> str:
        self.go_afresh(path)
        self.headline.wait_for()
        return self.headline.inner_text()

    def seconds_to_show(self, *selectors: str) -> list[float]:
        """Open the visitor's address, and return the seconds until each selector's element is painted."""
        self.page.add_init_script(f"({WATCH_FOR})({json.dumps(selectors)})")
        self.page.goto(self.url, wait_until="commit")
        self.page.wait_for_function("window.shownAt?.every(Boolean)", polling=100)
        return [milliseconds / 1000 for milliseconds in self.page.evaluate("window.shownAt")]

    def switch(self, path: str) -> float:
        """Follow the page's link in the header, and return the seconds until its answer shows."""
        self.settle()
        if self.page.url.endswith(f"/{path}"):
            return 0.0
        before, started = self.headline.inner_text(), time.perf_counter()
        self.page.locator(f"header a[href$='/{path}']").first.click()
        self.headline.filter(has_not_text=before).first.wait_for()
        return time.perf_counter() - started

    def settle(self) -> None:
        self.page.wait_for_timeout(300)
        self.page.locator("[data-testid=stApp][data-test-script-state=notRunning]").wait_for()

    def sees(self, text: str) -> None:
        """Wait until the page shows the text. Playwright's `expect` would look only once a second."""
        try:
            self.page.wait_for_function(MAIN_HAS_TEXT, arg=text, polling=50)
        except PlaywrightTimeoutError:
            expect(self.page.get_by_test_id("stMain")).to_contain_text(text, timeout=1000)  # says what is there instead

    def upload(self, label: str, name: str, content: str | bytes | Path, field: str = "") -> None:
        data = content.encode() if isinstance(content, str) else content
        field = field or f"Upload {label}"
        uploader = self.page.locator(f"section[aria-label='{field}'] input[type=file]")
        expect(uploader).to_have_count(1)  # the last run's copy lingers until this run ends
        if isinstance(data, Path):  # as a file picker gives it; a large buffer costs Playwright a second to pass
            uploader.set_input_files(data)
        else:
            uploader.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})
        self.sees(name)

    def upload_all(self, label: str, files: Sequence[Path]) -> None:
        uploader = self.page.locator(f"section[aria-label='Upload {label}'] input[type=file]")
        expect(uploader).to_have_count(1)
        uploader.set_input_files(files)

    def choose(self, label: str | re.Pattern[str], option: str) -> None:
        self.settle()
        picker = self.page.get_by_role("combobox", name=label).first
        picker.scroll_into_view_if_needed()
        self.page.wait_for_timeout(100)  # a scroll that is still under way would close the list
        picker.click()
        self.page.get_by_role("option", name=option).first.click()

    def enter(self, label: str, value: object) -> None:
        self.settle()
        field = self.page.get_by_role("spinbutton", name=label)
        field.fill(str(value))
        field.press("Enter")

    def press(self, name: str, role: str = "button") -> None:
        self.settle()
        self.page.get_by_role(role, name=name).first.click()  # type: ignore[arg-type]

    def download(self, name: str) -> bytes:
        with self.page.expect_download() as started:
            self.press(name)
        return started.value.path().read_bytes()

    def start_long_solve(self) -> None:
        """Start the full model on a small fleet, which takes minutes to prove."""
        self.open("selection")
        self.upload(
            "demand", "long.csv", "month,demand\n" + "".join(f"{m},{31 + m * 37 % 101}\n" for m in range(1, 49))
        )
        self.choose("Prices", "Table 1")
        self.settle()
        self.page.get_by_test_id("stSidebar").get_by_text("Solver", exact=True).click()
        self.choose("Method", "Full model")
        self.sees("time limit")
        self.enter("Time limit", 300)
        self.sees("Planning: solving")
