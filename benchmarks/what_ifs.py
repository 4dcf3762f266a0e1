"""How long a what-if takes on every sample, from the Enter key to the new answer."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from benchmarks.browser import Visitor
from engine.questions.planner import PACKAGES, planner_for
from ui.addresses import link_to
from ui.saving.link import link_token
from ui.state.request import Request
from ui.state.workspace import Workspace

# For each question: a setting, and what to multiply its opening value by or, if that is nothing, to set it to.
WHAT_IFS = {
    "portfolio": ("horizon", (2 / 3, 5 / 6, 1 / 3)),
    "select": ("growth", (10, 20, 30)),
    "uncertain": ("growth", (10, 20, 30)),
    "spot": ("holding", (0.5, 2, 3)),
    "deadline": ("work_hours", (0.75, 0.5, 1.125)),
    "batch": ("growth", (20, 50, 100)),
    "pack": ("headroom", (2, 3, 4)),
}
ANSWER = "[...document.querySelectorAll('.st-key-headline, [data-testid=stMetric]')].map(e => e.textContent).join()"
# An answer in the same words as the last one counts only once the whole page is drawn.
ANSWERED = f"""before => {{
    const running = document.querySelector("[data-testid=stApp]").dataset.testScriptState !== "notRunning";
    window.hasRun ||= running;
    return ({ANSWER} !== before && document.querySelector(".st-key-headline")) || (window.hasRun && !running);
}}"""


@dataclass(frozen=True)
class SampleCase:
    label: str
    request: Request


def sample_cases(command: str) -> Iterator[SampleCase]:
    """The page as it opens, and then with each other sample in place of its own."""
    planner = planner_for(command)
    opening = _request(command, Workspace())
    yield SampleCase("as it opens", opening)
    seen = {opening.key}
    for slot in planner.slots:
        for label in Workspace().file_choices(slot).entries:
            space = Workspace()
            space.entries_for(planner, opening.values)  # so that a sample can bring its partner
            space.choose(slot, label)
            for setting in planner.settings:
                if setting.name in slot.implies:
                    space.set(planner, setting, slot.implies[setting.name])
            request = _request(command, space)
            if request.key not in seen:
                seen.add(request.key)
                yield SampleCase(label.removeprefix("Sample: "), request)


def _request(command: str, space: Workspace) -> Request:
    planner = planner_for(command)
    values = {setting.name: space.value(planner, setting) for setting in planner.settings}
    return Request(planner, space.entries_for(planner, values), values)


def what_if_rows(visitor: Visitor) -> Iterator[dict[str, object]]:
    for command in PACKAGES:
        planner = planner_for(command)
        timed = {case.label: seconds for case in sample_cases(command) if (seconds := _times(visitor, case.request))}
        slowest = max(timed, key=lambda label: median(timed[label]))
        yield {
            "Question": planner.title,
            "As it opens": f"{median(timed['as it opens']):.1f} s",
            "Samples tried": len(timed),
            "The slowest sample": f"{median(timed[slowest]):.1f} s: {slowest}",
            "The slowest what-if": f"{max(map(max, timed.values())):.1f} s",
        }


def _times(visitor: Visitor, request: Request) -> list[float]:
    """Seconds for each what-if. None where the sample gives no plan, or the setting does not apply to it."""
    command, page = request.planner.command, visitor.page
    name, changes = WHAT_IFS[command]
    setting = next(setting for setting in request.planner.settings if setting.name == name)
    visitor.go_afresh(link_to(command, link_token(request, "") or ""))
    visitor.headline.or_(page.get_by_test_id("stAlertContentError")).first.wait_for()
    if not visitor.headline.count() or not setting.in_force(request.values):
        print(f"No what-if on {[entry.label for entry in request.entries.values()]}")
        return []
    visitor.settle()
    summary = page.get_by_test_id("stSidebar").locator("summary").filter(has_text=setting.group).first
    if not summary.evaluate("summary => summary.parentElement.open"):
        summary.click()
    field = page.get_by_role("spinbutton", name=setting.label)
    times = []
    for change in changes:
        visitor.settle()
        page.wait_for_timeout(500)  # the last answer's charts are drawn after its script ends
        before = page.evaluate(f"window.hasRun = false; {ANSWER}")
        field.fill(f"{(request.values[name] or 1) * change:g}")
        started = time.perf_counter()
        field.press("Enter")
        page.wait_for_function(ANSWERED, arg=before, polling=20)
        times.append(time.perf_counter() - started)
    return times
