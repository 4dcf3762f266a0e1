"""The Spot planning page's second question: how much of a job with a deadline can run on spot?"""

from __future__ import annotations

import streamlit as st

from engine.core.text import listing
from engine.questions.deadline.analysis import DeadlineAnswer
from engine.questions.deadline.options import AVAILABILITY, PRICES, SETTINGS, DeadlineOptions, uses_price_history
from engine.questions.deadline.planner import PLANNER
from engine.questions.deadline.studies import BACKTEST, LATER_DEADLINE, POLICY_TABLE
from ui.charts import deadline as charts
from ui.elements import display
from ui.elements.markup import markdown
from ui.page import Extras, View, show_page
from ui.state.request import Request

DeadlineView = View[DeadlineOptions, DeadlineAnswer]
METHOD = """
**The question.** A job needs so many hours of a machine by a deadline. Spot is cheap, but comes and goes. On-demand is
dear, and always there. Every start of a machine costs some minutes that are billed and make no progress.

**The answer is a policy.** At each step, it looks at the time, the work left, what is running, and for how long spot
has been there or gone. It then waits, runs on spot or runs on demand.

**It is never late**, whatever spot does, because it always keeps enough time to finish on demand. That rests on you:
the job must save its progress, your hours of work and of restart must not be too low, and on-demand machines must be
there when asked for. Scarce GPUs sometimes are not, so leave a margin in the deadline.

**The expected cost** assumes that spot goes on behaving as in your history. The backtest shows how the policy did on
days that it had not seen, which is the better guide. Whole steps are billed, at one price throughout.

The baselines, Greedy and Uniform Progress, are from Wu and others, *Can't Be Late* (NSDI 2024).
"""
READING_THE_TABLE = """
At each step, your scheduler:

1. Leaves alone a machine that is still starting, unless it is spot that has been taken back.
2. Keeps the rows for what is `running` (idle, if spot was just taken back) and whether spot is `available`.
3. Works out `spell_minutes`, for how long spot has been there or gone before this step; `from_minute`, the time since
   the job began; and `spare_minutes`, the time to the deadline less the work left.
4. Follows the `choice` of the last row whose three numbers are each at most its own.

The manual's `docs/deadline.md` has this as a short Python script.
"""
EXAMPLE_JOB = (
    "The example is a two-day training run on one 4-GPU machine, due in three days. Its prices are not quotes."
)
BACKTESTED_METHODS = (
    "Auto is Cloudplan's own method. Greedy uses spot whenever it can, and on-demand only at the last moment. "
    "Uniform Progress uses on-demand whenever the job falls behind a steady pace."
)
EXAMPLE_OPTIONS = PLANNER.options({name: setting.initial for name, setting in SETTINGS.items()})
RUN_CHARTS = {"A typical run": charts.typical_run_chart, "If spot never comes": charts.no_spot_run_chart}


def show_deadline_question() -> None:
    show_page(
        PLANNER,
        (*RUN_CHARTS.values(), charts.waiting_policy_chart, charts.costs_chart),
        {
            "Policy": _policy,
            "Policy table": _policy_table,
            "Costs": _costs,
            "Later deadline": _later_deadline,
            "Backtest": _backtest,
        },
        METHOD,
        Extras(
            more_warnings=_example_prices_left,
            open_groups=(AVAILABILITY, PRICES),
            beside_headline=_introduce_example,
            plan=_plan,
        ),
    )


def _is_example(request: Request[DeadlineOptions]) -> bool:
    untouched = request.options == EXAMPLE_OPTIONS
    return untouched and all(entry.sample for entry in request.entries.values())


def _introduce_example(view: DeadlineView) -> None:
    if _is_example(view.request):
        st.caption(EXAMPLE_JOB)


def _example_prices_left(request: Request[DeadlineOptions]) -> list[str]:
    """Warn of example prices left in the visitor's own job, where they would pass for the visitor's."""
    options, left = request.options, []
    if not uses_price_history(options) and options.spot_price == EXAMPLE_OPTIONS.spot_price:
        left.append("spot price")
    if options.on_demand == EXAMPLE_OPTIONS.on_demand:
        left.append("on-demand price")
    if not left or _is_example(request):
        return []
    return [f"This uses the example's {listing(left)}. Enter your own under Prices."]


def _plan(view: DeadlineView) -> None:
    chart = st.container()
    shown = st.segmented_control(
        "Run to show", list(RUN_CHARTS), default=next(iter(RUN_CHARTS)), required=True, label_visibility="collapsed"
    )
    with chart:
        display.chart(RUN_CHARTS[shown](view.answer))
    display.text_sheet(view.answer.sheets["actions"])
    st.caption("For every later step, give your scheduler the file in the 'Policy table' tab.")


def _policy(view: DeadlineView) -> None:
    analysis = view.answer.analysis
    st.caption(
        "Pick the map for your situation, and find the time and your work left. No run can reach the blank areas. "
        "The maps are for spot that has been there, or gone, for a long spell; the policy table also has short ones."
    )
    display.charts([charts.policy_chart(policy, analysis.job) for policy in analysis.maps])


def _policy_table(view: DeadlineView) -> None:
    if studied := view.study(POLICY_TABLE):
        st.markdown(READING_THE_TABLE)
        view.sheet("policy_table", studied)


def _costs(view: DeadlineView) -> None:
    answer = view.answer
    runs = f"{len(answer.analysis.costs):,} runs on availability drawn from the model."
    display.chart(charts.costs_chart(answer), markdown(runs))
    display.figures(answer.figures[4:])
    view.sheet("time")


def _later_deadline(view: DeadlineView) -> None:
    if studied := view.study(LATER_DEADLINE):
        display.chart(charts.saving_chart(studied.sheet.rows, view.answer.analysis.job))
        view.sheet("later_deadline", studied)


def _backtest(view: DeadlineView) -> None:
    if view.answer.analysis.assumed:
        st.info("A backtest needs measured availability. Choose a history in the sidebar.", icon=":material/info:")
    elif studied := view.study(BACKTEST):
        display.chart(charts.backtest_chart(studied.analysis, view.answer), BACKTESTED_METHODS)
        view.sheet("backtest", studied)
