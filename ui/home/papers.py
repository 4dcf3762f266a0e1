"""The papers behind the methods, and the page that implements each."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st

from ui.navigation import page_for


@dataclass(frozen=True)
class Paper:
    command: str
    title: str
    authors: str


PAPERS = (
    Paper(
        "select",
        "Scaling Optimal Allocation of Cloud Resources Using Lagrange Relaxation",
        "Luis de la Torre and Mahantesh Halappanavar",
    ),
    Paper(
        "uncertain",
        "Stochastic Programming Approach for Resource Selection under Demand Uncertainty",
        "Tanveer Hossain Bhuiyan, Mahantesh Halappanavar, Ryan Friese, Hugh Medal, Luis de la Torre, Arun Sathanur "
        "and Nathan Tallent",
    ),
    Paper(
        "spot",
        "Exploring Fine-Grained Resource Rental Planning in Cloud Computing",
        "Han Zhao, Miao Pan, Xinxin Liu, Xiaolin Li and Yuguang Fang",
    ),
    Paper("batch", "Optimal Resource Allocation in Clouds", "Fangzhe Chang, Jennifer Ren and Ramesh Viswanathan"),
    Paper(
        "pack",
        "Column generation integer programming for allocating jobs with periodic demand variations",
        "Ikbel Belaid and Lionel Eyraud-Dubois",
    ),
)


def papers_menu() -> None:
    with st.popover("Papers", icon=":material/menu_book:"), st.container(width=560, gap="small"):
        for paper in PAPERS:
            page = page_for(paper.command)
            with st.container(gap=None):
                st.markdown(f"*{paper.title}*  \n:small[{paper.authors}]")
                st.page_link(page, label=f"Implemented in **{page.title}**")
        st.caption("Portfolio applies the first two to a whole bill.")
