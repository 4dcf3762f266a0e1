"""What the pages' tests share."""

import json
from pathlib import Path

import pandas as pd

from engine.inputs.tables.source import Source
from engine.questions.planner import planner_for
from ui.state.request import Request
from ui.state.workspace import Entry

SAVED = Path(__file__).parent / "saved"
# Ten machines that never stop, at 1 an hour or at 0.6 on a plan.
STEADY_USAGE = "timestamp,pool,usage\n" + "".join(
    f"{day:%Y-%m-%d},web,10\n" for day in pd.date_range("2027-01-01", "2027-12-31")
)
RATES = (
    "commitment,kind,term_months,step,pool,rate,currency\n"
    "list,on-demand,1,0.001,web,1,USD\n"
    "plan,compute-plan,12,0.001,web,0.6,USD\n"
)


def request_of(space, planner):
    values = {setting.name: space.value(planner, setting) for setting in planner.settings}
    return Request(planner, space.entries_for(planner, values), values)


def answer_of(request):
    return request.planner.run(request.data, request.values)


def portfolio_file_choices(space, kind):
    return space.file_choices(next(slot for slot in planner_for("portfolio").slots if slot.kind == kind))


def give_file(space, kind, text, **details):
    sources = (Source(f"{kind}.csv", text.encode()),)
    portfolio_file_choices(space, kind).add(Entry(kind, f"Your file: {kind}.csv", sources, **details))


def untitled_axes(spec):
    """The axes of a chart, given as Plotly's JSON, that show numbers and have no title."""
    chart, found = json.loads(spec), set()
    for trace in chart["data"]:
        for letter in "xy":
            name = f"{letter}axis{trace.get(f'{letter}axis', letter)[1:]}"
            axis, values = chart["layout"].get(name, {}), trace.get(letter, [])
            packed = isinstance(values, dict)  # as Plotly writes an array of numbers
            numeric = packed or any(isinstance(value, int | float) for value in values)
            in_words = "ticktext" in axis or "labelalias" in axis
            if numeric and axis.get("visible", True) and not in_words and not axis.get("title", {}).get("text"):
                found.add(f"{name} of {trace.get('name', trace['type'])}")
    return sorted(found)
