"""The manual's links, and the facts that it copies from the code."""

import re

import pytest

from benchmarks.browser import ROOT
from benchmarks.page import tables_in
from tests.docs.builders import DOCS, PAGES, differing_defaults, part_under


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def links_in(page):
    return [link for link in re.findall(r"\]\(([^)]+)\)", prose_of(page)) if "://" not in link]


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_in(target))


def test_every_link_leads_somewhere():
    assert [(page.name, link) for page in PAGES for link in links_in(page) if not leads_somewhere(page, link)] == []


def test_the_readme_links_to_every_page():
    linked = {ROOT / link.partition("#")[0] for link in links_in(ROOT / "README.md")}
    assert set(DOCS.glob("*.md")) - linked == set()


def test_the_table_of_defaults_is_that_of_the_settings():
    rows = tables_in(part_under("command-line.md", "Where a page's defaults differ"))[0]
    written = [
        (command, row["Flag"].strip("`"), row["Command line"], row["Page"])
        for row in rows
        for command in re.findall(r"`(\w+)`", row["Command"])
    ]
    assert sorted(written) == sorted(differing_defaults())


@pytest.mark.parametrize("label", sorted(set(re.findall(r"\*\*(.+?)\*\*", prose_of(DOCS / "walkthrough.md")))))
def test_the_walkthrough_names_labels_that_the_code_has(label, source):
    assert f'"{label}"' in source


@pytest.fixture(scope="module")
def source():
    folders = ("ui", "pages", "engine/questions/portfolio")
    return "".join(path.read_text("utf-8") for folder in folders for path in (ROOT / folder).rglob("*.py"))
