"""What the user knows and the bill does not: changes to come, pools that will stay, and a purchase of their own."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from engine.core.text import SIGNS, number, plural
from engine.questions.portfolio.options import OwnPurchase, SurePool, WhatIf
from engine.questions.settings import typed
from ui.panels.portfolio.view import PortfolioRequest
from ui.panels.rows import RowsPanel

MOST_QUOTED = 3


def what_ifs(request: PortfolioRequest, months: Sequence[str] | None = None) -> None:
    panel = RowsPanel(request, "what_if")
    st.subheader("Changes to come", anchor=False)
    st.caption("A bill cannot show what you have planned. Pin the result first to see what a change costs.")
    panel.show_rows(lambda row: _what_if_text(typed(WhatIf, row)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row = {"pool": panel.field("pool", 300, free_text=True), "change": panel.field("change", 120)}
        if row["change"] == "move":
            row["to"] = panel.field("to", 170, free_text=True)
        elif row["change"] != "end":
            row["percent"] = panel.field("percent", 130)
        ready = all(row.values())
        row["month"] = panel.field("month", 200, options=months)
        panel.add_button("Add change", row, ready=ready)


def sure_pools(request: PortfolioRequest) -> None:
    if not request.options.from_history:
        return
    panel = RowsPanel(request, "sure_pool")
    st.subheader(panel.setting.label, anchor=False)
    st.caption("The forecast allows that any workload may shrink or end. Name those that will not, and for how long.")
    panel.show_rows(lambda row: _sure_pool_text(typed(SurePool, row)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row = {"pool": panel.field("pool", 300, free_text=True), "months": panel.field("months", 130)}
        panel.add_button("Add pool", row, ready=None not in row.values())


def own_purchases(request: PortfolioRequest, currency: str, months: Sequence[str]) -> None:
    panel = RowsPanel(request, "my_purchase")
    st.caption("Enter any commitments, such as the provider's suggestion. They are billed on the same usage as ours.")
    panel.show_rows(lambda row: _purchase_text(typed(OwnPurchase, row), currency))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row = {"commitment": panel.field("commitment", 360), "hourly": panel.field("hourly", 130)}
        row["count"] = panel.field("count", 100)
        ready = bool(row["commitment"] and (row["hourly"] or row["count"]))
        row["month"] = panel.field("month", 200, options=months)
        panel.add_button("Add purchase", row, ready=ready)


def entered_text(request: PortfolioRequest) -> str:
    """The changes and sure pools in force, in brief. Empty if there are none."""
    parts = [_what_if_text(row) for row in request.options.what_if]
    if request.options.from_history:
        parts += [_sure_pool_text(row) for row in request.options.sure_pool]
    if len(parts) > MOST_QUOTED:
        parts[MOST_QUOTED:] = [f"and {len(parts) - MOST_QUOTED} more"]
    return f"{'; '.join(parts)}." if parts else ""


def _sure_pool_text(row: SurePool) -> str:
    return f"{row.pool} stays for {plural(row.months or 0, 'month')}"


def _what_if_text(row: WhatIf) -> str:
    size = f"{number(row.percent or 0)}%"
    verbs = {"grow": f"grows by {size}", "shrink": f"shrinks by {size}", "end": "ends", "move": f"moves to {row.to}"}
    return f"{row.pool}: {verbs[row.change]} {_when(row.month)}"


def _purchase_text(row: OwnPurchase, currency: str) -> str:
    sizes = [f"{row.count:,} ×"] if row.count else []
    if row.hourly:
        sizes.append(f"{SIGNS.get(currency, '')}{row.hourly:,.3f} an hour of")
    return f"{' '.join(sizes)} {row.commitment}, {_when(row.month)}"


def _when(month: str | None) -> str:
    return f"from {month}" if month else "from the plan's first month"
