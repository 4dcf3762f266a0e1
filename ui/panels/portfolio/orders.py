"""This month's purchases, each as the provider's purchase form asks for it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from engine.core.text import money
from engine.questions.portfolio.analysis import Rung
from engine.questions.portfolio.wording import hourly_text
from ui.elements import display
from ui.elements.markup import markdown
from ui.panels.portfolio.view import PortfolioView

MOST_CARDS = 6


def orders_panel(view: PortfolioView) -> None:
    """Show a card for each of the largest purchases, and the whole table if there are more."""
    sheet, currency = view.answer.sheets["purchases"], view.answer.currency
    display.sheet_heading(sheet, "portfolio_purchases.csv")
    forms = {order.commitment: order.form for order in view.answer.analysis.orders}
    largest = [row for _, row in sheet.rows.head(MOST_CARDS).iterrows()]
    with st.container(horizontal=True, key="orders"):
        for row in largest:
            with st.container(border=True, height="stretch", gap="xsmall"):
                _card(row, forms[row["Commitment"]], currency)
    if len(sheet.rows) > MOST_CARDS:
        st.caption(f"Those are the {MOST_CARDS} largest of these {len(sheet.rows):,} purchases.")
    if not 0 < len(sheet.rows) <= MOST_CARDS:
        display.table(sheet, currency)
    if dates := _next_dates(view.answer.analysis.ladder, currency):
        st.caption(markdown(" ".join(dates)))


def _next_dates(ladder: Sequence[Rung], currency: str) -> list[str]:
    """When to come back: the first expiry of what is held, and the first later purchase."""
    held = [rung for rung in ladder if rung.status == "Held"]
    later = [rung for rung in ladder if rung.status in ("Expected later", "Buy later")]
    found = []
    if held:
        month = min(rung.last_month for rung in held)
        ending = hourly_text(sum(rung.hourly_commitment for rung in held if rung.last_month == month), currency)
        found.append(f"Of what you hold, {ending} an hour ends after {month.strftime('%B %Y')}.")
    if later:
        month = min(rung.first_month for rung in later)
        found.append(f"The plan's next purchase is in {month.strftime('%B %Y')}: see Timeline.")
    return found


def _card(row: pd.Series, form: Mapping[str, str], currency: str) -> None:
    mark = " :orange-badge[Assumed rates]" if row["Rates"] == "Assumed" else ""
    st.markdown(f"**{markdown(row['Buy'])}**{mark}  \n{markdown(row['Commitment'])}")
    fields = pd.DataFrame([(markdown(label), f"**{markdown(text)}**") for label, text in form.items()])
    st.table(fields, hide_index=True, hide_header=True, border="horizontal")
    upfront, fee, total = (money(row[name], currency) for name in ("Upfront", "Monthly fee", "Over the term"))
    st.caption(markdown(f"{upfront} upfront and {fee} a month: {total} in all."))
