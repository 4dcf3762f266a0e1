"""The backtest tab of both purchasing pages."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from engine.questions.planner import AnswerT, FilesT, OptionsT, Study
from ui.charts.selection import backtest_chart
from ui.elements import display
from ui.page import View


def backtest_tab(view: View[OptionsT, AnswerT], backtest: Study[FilesT, OptionsT, AnswerT, pd.DataFrame]) -> None:
    st.caption("If your demand is a history: what buying on this advice, month by month, would have cost.")
    if studied := view.study(backtest):
        view.sheet("backtest", studied)
        display.chart(backtest_chart(studied, view.answer.currency))
