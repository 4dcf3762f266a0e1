"""The files and settings behind an answer, in a few lines for the approval page."""

from __future__ import annotations

from engine.core.text import clip, listing
from ui.state.request import Request
from ui.state.samples import SAMPLES
from ui.state.workspace import Entry

FILE_FACTS = ("Series", "Period", "Usage", "Traces")  # which part of a file was read, and its dates
METHOD_GROUPS = ("Solver", "Sampling", "Experiment")  # settings of how to solve, and not of what


def sample_notice(request: Request) -> str:
    """Names the inputs that are our samples, or were made from them. Empty if all are the user's own."""
    labels = {slot.name: _mid_sentence(slot.label) for slot in request.planner.slots}
    samples = [labels[name] for name, entry in request.entries.items() if _is_from_sample(entry)]
    if not samples:
        return ""
    return f"These figures use sample data, not your own: the {listing(samples)}. Check before you sign."


def _mid_sentence(label: str) -> str:
    return " ".join(word if word.isupper() else word.lower() for word in label.split())


def _is_from_sample(entry: Entry) -> bool:
    name = entry.label.partition(": ")[2]  # an edited sample keeps its name
    return bool(entry.sample) or entry.for_sample or any(name == sample.label for sample in SAMPLES[entry.kind])


def file_lines(request: Request) -> list[str]:
    lines = []
    for slot in request.planner.slots:
        if entry := request.entries.get(slot.name):
            facts = entry.read().dialogue.facts
            about = "; ".join(clip(facts[name], 100) for name in FILE_FACTS if name in facts)
            line = f"{slot.label} – {clip(entry.label, 70)}"
            lines.append(f"{line} ({about})." if about else f"{line}.")
    return lines


def settings_line(request: Request) -> str:
    """The filters and what-ifs in force: every setting that is not at its neutral default."""
    planner, values = request.planner, request.values
    for_studies = {study.implied_by for study in planner.studies}
    chosen = [
        f"{setting.label}: {clip(setting.describe(values[setting.name]), 90)}"
        for setting in planner.settings
        if setting.group not in METHOD_GROUPS
        and setting.name not in for_studies
        and not (setting.picks_files or setting.above_files)
        and setting.in_force(values)
        and values[setting.name] != setting.default
    ]
    return f"Settings – {'; '.join(chosen)}." if chosen else ""
