import shutil

import pytest
from playwright.sync_api import sync_playwright

from benchmarks.browser import LIGHT_DRAWING, Visitor, dashboard


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=LIGHT_DRAWING)


@pytest.fixture(scope="session")
def server(browser):
    with dashboard() as running:
        yield running


@pytest.fixture(scope="session")
def returning_browser(browser):
    """A context whose first tab serves every test: the dashboard's scripts are then compiled only once."""
    context = browser.new_context(reduced_motion="reduce")
    context.new_page()
    return context


@pytest.fixture
def visitor(returning_browser, server):
    visitor = Visitor(returning_browser.pages[0], server.url)
    yield visitor
    exceptions = visitor.page.get_by_test_id("stException").count()
    tab, *others = returning_browser.pages or [returning_browser.new_page()]
    for page in others:
        page.close()
    Visitor(tab, server.url).leave()
    assert exceptions == 0
