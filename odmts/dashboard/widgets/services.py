"""A day's lines and zones as tables, and the loads of one line."""

import pandas as pd
import streamlit as st

from odmts.dashboard.widgets.elements import number_table
from odmts.day.day import Day
from odmts.day.usage import trip_loads
from odmts.views.charts.buses import load_chart
from odmts.views.words.network import line_table, zone_table

# Longer names are cut short, so that the figures stay in sight.
LONG_NAME, NAME_WIDTH_PX = 42, 280


def show_lines(day: Day) -> None:
    st.subheader("Lines", anchor=False)
    _show_table(line_table(day))
    st.caption(
        "A rider counts on each line that they board. Someone who finds a bus full takes a later one, or goes another "
        "way. Buses go on after the period until the last rider is off, and those hours are paid."
    )
    trips, lines = trip_loads(day), day.services.query("kind == 'line' and riders > 0")
    if ridden := lines.sort_values("riders", ascending=False)["name"].tolist():
        line = st.selectbox("Each bus's load on line", ridden, width=480)
        st.altair_chart(load_chart(day, trips[trips["line"] == line]), alt="The most riders on each bus of the line")


def show_zones(day: Day) -> None:
    st.subheader("Zones", anchor=False)
    _show_table(zone_table(day))


def _show_table(table: pd.DataFrame) -> None:
    formats = {"^(Hours|Riders an hour)": "%,.1f", "^Cost a rider": "%,.2f"}
    titles = {title: digits for pattern, digits in formats.items() for title in table.filter(regex=pattern).columns}
    columns = {title: st.column_config.NumberColumn(format=digits) for title, digits in titles.items()}
    if table.iloc[:, 0].str.len().max() > LONG_NAME:
        columns[table.columns[0]] = st.column_config.TextColumn(width=NAME_WIDTH_PX)
    number_table(table, columns)
