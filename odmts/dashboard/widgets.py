"""Small pieces that give every page the same look."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
import streamlit as st

from odmts.safe_text import csv_text, file_name
from odmts.views.text import markdown_text


class Card(NamedTuple):
    """Plain text throughout. `note` is a quiet line under the value, such as the model's figure."""

    label: str
    value: str
    note: str = ""
    help: str = ""


def answer(sentence: str) -> None:
    """The plain-text sentence that leads a page or a section, in larger type."""
    st.markdown(f"##### {markdown_text(sentence)}", anchors=False)


def card_row(cards: Iterable[Card], *, key: str) -> None:
    """Figures in bordered cards, which wrap on a narrow screen."""
    with st.container(horizontal=True, key=f"cards_{key}"):
        for card in cards:
            with st.container(border=True, gap=None, height="stretch"):
                st.metric(markdown_text(card.label), markdown_text(card.value), help=markdown_text(card.help) or None)
                if card.note:
                    st.caption(markdown_text(card.note))


def csv_download(table: pd.DataFrame, name: str, *, key: str, label: str = "Download as CSV") -> None:
    """`name` may be users' text. The byte-order mark makes Excel read the file as UTF-8."""
    st.download_button(
        label,
        lambda: csv_text(table).encode("utf-8-sig"),
        file_name(name, ".csv"),
        "text/csv",
        key=key,
        icon=":material/download:",
        on_click="ignore",
    )
