"""A card for each question, in words that need no knowledge of Cloudplan."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

import streamlit as st

from ui.addresses import host_of, query_of
from ui.home.preview import preview_html, stored_previews
from ui.navigation import page_for


@dataclass(frozen=True)
class QuestionCard:
    question: str
    bring: str


CARDS = {
    "portfolio": QuestionCard(
        "Which reservations and savings plans should I buy this month?", "a billing export from AWS, Azure or Google"
    ),
    "select": QuestionCard("What should I reserve for the demand I expect?", "prices, and demand by month"),
    "uncertain": QuestionCard("What should I reserve if my forecast may be wrong?", "prices, and a rough forecast"),
    "spot": QuestionCard("In which hours should I rent spot machines?", "a history of spot prices"),
    "deadline": QuestionCard("Can my job use spot machines and finish on time?", "its length, deadline and prices"),
    "batch": QuestionCard("Which machines run my whole pipeline for least?", "tasks, and machine prices"),
    "pack": QuestionCard("How few servers can hold all my services?", "CPU traces, or kubectl's list"),
}


def question_cards() -> None:
    with st.container(key="cards"):
        for command, card in CARDS.items():
            with st.container(border=True, gap="xsmall", key=f"card-{command}", height="stretch"):
                st.page_link(page_for(host_of(command)), label=f"**{card.question}**", query_params=query_of(command))
                st.html(f'<p class="bring">Bring {escape(card.bring)}.</p>{preview_html(stored_previews()[command])}')
