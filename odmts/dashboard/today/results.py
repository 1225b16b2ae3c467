"""The design against today's network: the answer, the charts and the tables."""

from typing import Any, NamedTuple

import streamlit as st

from odmts.dashboard.state.prepared import operations_of
from odmts.dashboard.state.workspace import Shown
from odmts.dashboard.widgets.elements import answer, csv_download, text_table
from odmts.evaluate.today import Baseline, Comparison, compare_with_today
from odmts.result import Result
from odmts.views.charts import today as today_charts
from odmts.views.maps.base import legend_html
from odmts.views.words import today as today_words
from odmts.views.words.text import count, download_name, markdown_text

COST, MEAN_TRIP = "Operating cost", "Mean trip"
CHANGES, ARRIVALS = "Riders better and worse off than today", "How soon riders arrive"
LEGENDS = {CHANGES: today_charts.CHANGE_LEGEND, ARRIVALS: today_charts.SYSTEM_LEGEND}


class Drawn(NamedTuple):
    """What is kept between reruns. `charts` are Vega-Lite specifications by their title."""

    result: Result
    comparison: Comparison
    charts: dict[str, dict[str, Any]]


def show_comparison(shown: Shown, baseline: Baseline) -> None:
    _, comparison, charts = _drawn(shown, baseline)
    answer(today_words.headline(comparison))
    badge = " :orange-badge[Synthetic timetable]" if baseline.synthetic else ""
    st.caption(markdown_text(today_words.source_sentence(baseline)) + badge)
    if baseline.notes:
        st.warning("  \n".join(map(markdown_text, baseline.notes)), icon=":material/warning:")

    totals = [title for title in (COST, MEAN_TRIP) if title in charts]
    for column, title in zip(st.columns(len(totals)), totals, strict=True):
        with column:
            _show_chart(title, charts)
    if replayed := today_words.replay_sentence(comparison):
        st.caption(markdown_text(replayed))
    empty_driving = st.empty()
    if served := today_words.served_sentence(baseline):
        st.markdown(markdown_text(served))
    if unserved := today_words.unserved_riders(baseline):
        st.markdown("\n".join(f"- {reason}: {count(riders, 'rider')}" for reason, riders in unserved.items()))
    for title in (CHANGES, ARRIVALS):
        if title in charts:
            _show_chart(title, charts)

    st.subheader("Side by side", anchor=False)
    text_table(today_words.side_by_side(comparison).reset_index(names="Figure"))
    for remark in today_words.assumptions(baseline):
        st.caption(markdown_text(remark))
    groups = today_words.group_table(comparison)
    if len(groups) > 1:
        st.subheader("Mean trip by rider group", anchor=False)
        text_table(groups)
    name = download_name(shown.scenario, "against today", synthetic=comparison.synthetic)
    csv_download(today_words.trip_table(comparison), name, key="today_trips", label="Download every trip as CSV")

    # The schedules take a moment, so the rest of the page does not wait for them.
    empty_cost = operations_of(*shown).empty_cost
    empty_driving.caption(markdown_text(today_words.empty_driving_sentence(comparison, empty_cost)))


def _show_chart(title: str, charts: dict[str, dict[str, Any]]) -> None:
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**{title}**")
        if title in LEGENDS:
            st.html(legend_html(LEGENDS[title]))
        st.vega_lite_chart(charts[title], width="stretch", alt=title)


def _drawn(shown: Shown, baseline: Baseline) -> Drawn:
    last: Drawn | None = st.session_state.get("today_drawn")
    if last and last.result is shown.result and last.comparison.baseline is baseline:
        return last
    comparison = compare_with_today(shown.scenario, baseline, shown.result)
    charts = {COST: today_charts.cost_chart(comparison).to_dict()}
    if baseline.served_riders:
        charts[MEAN_TRIP] = today_charts.mean_trip_chart(comparison).to_dict()
    if baseline.served_riders and baseline.trips is not None:
        charts[CHANGES] = today_charts.change_chart(comparison).to_dict()
        charts[ARRIVALS] = today_charts.arrival_chart(comparison).to_dict()
    drawn = st.session_state["today_drawn"] = Drawn(shown.result, comparison, charts)
    return drawn
