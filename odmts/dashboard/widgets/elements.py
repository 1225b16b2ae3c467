"""Small pieces that give every page the same look."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from odmts.dashboard.state.visitor import is_phone
from odmts.support.safe_text import csv_bytes, file_name, spreadsheet_table
from odmts.support.units import Display, display, shown_in
from odmts.views.maps.base import LegendEntry, legend_html
from odmts.views.theme import Chart
from odmts.views.words.text import UNKNOWN, Card, markdown_text

MOST_ROWS_IN_FULL = 30


def answer(sentence: str) -> None:
    """The plain-text sentence that leads a page or a section, in larger type."""
    st.markdown(f"##### {markdown_text(sentence)}", anchors=False)


def settings_area() -> DeltaGenerator:
    """On a phone, settings are folded away, so that the figures stay near the top."""
    return st.expander("Settings") if is_phone() else st.container()


def card_row(cards: Iterable[Card], *, key: str) -> None:
    """Figures in bordered cards, which wrap on a narrow screen."""
    with st.container(horizontal=True, key=f"cards_{key}"):
        for card in cards:
            with st.container(border=True, gap=None):
                label, value, note, help_text, change = map(markdown_text, card)
                st.metric(label, value, change or None, "off", help=help_text or None, delta_arrow="off")
                if note:
                    st.caption(note)


def chart_card(
    title: str,
    chart: Chart | dict[str, Any],
    *,
    legend: Sequence[LegendEntry] = (),
    note: str = "",
    fills_row: bool = False,
) -> DeltaGenerator:
    """A chart, or its Vega-Lite specification, in a bordered card. The card is returned."""
    card = st.container(border=True, gap="xsmall", height="stretch" if fills_row else "content")
    card.markdown(f"**{markdown_text(title)}**")
    if legend:
        card.html(legend_html(legend))
    if isinstance(chart, dict):
        card.vega_lite_chart(chart, width="stretch", alt=title)
    else:
        card.altair_chart(chart, width="stretch", alt=title)
    if note:
        card.caption(markdown_text(note))
    return card


def csv_download(make: Callable[[], pd.DataFrame], name: str, *, key: str, label: str = "Download as CSV") -> None:
    """The table is made on the click, in km whatever the page shows. `name` may be users' text."""
    in_km = shown_in(Display(display().currency))
    st.download_button(
        label,
        in_km(lambda: csv_bytes(make())),
        file_name(name, ".csv"),
        "text/csv",
        key=key,
        icon=":material/download:",
        on_click="ignore",
    )


def number_table(table: pd.DataFrame, column_config: Mapping[str, Any] | None = None, *, index: bool = False) -> None:
    """A table that can be sorted. Only a long one scrolls.

    Streamlit's own download and copying give cells as they are shown, so they are shown safe for a spreadsheet.
    """
    height: Literal["auto", "content"] = "auto" if len(table) > MOST_ROWS_IN_FULL else "content"
    counts = {str(title): st.column_config.NumberColumn(format="%,d") for title in table.select_dtypes("integer")}
    formats = {**counts, **(column_config or {})}
    st.dataframe(
        spreadsheet_table(table), height=height, hide_index=not index, column_config=formats, placeholder=UNKNOWN
    )


def text_table(table: pd.DataFrame) -> None:
    """A short table of plain text, in full and without its index. `st.table` alone would read it as Markdown."""
    st.table(table.map(_cell).rename(columns=markdown_text), hide_index=True, border="horizontal")


def _cell(text: str) -> str:
    """In a narrow column, a number keeps its short unit on the same line."""
    return re.sub(r"(?<=\d) (?=(min|km|miles|kg)\b)", "\N{NO-BREAK SPACE}", markdown_text(text))
