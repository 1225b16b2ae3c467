"""The capacity study, shown."""

import pandas as pd
import streamlit as st

from odmts.dashboard.state.studies import Watched
from odmts.dashboard.studies.panel import REPLAY_NOTE, show_chart, show_networks, show_run_table
from odmts.dashboard.widgets.controls import restored
from odmts.dashboard.widgets.elements import answer
from odmts.evaluate.replay import replay_design
from odmts.evaluate.shuttles import busy_shuttles
from odmts.runs.request import RunRequest
from odmts.studies.plan import Run
from odmts.studies.sensitivity import plan_sweep
from odmts.views.charts.studies import BUSY_STEP_MIN, busy_chart, change_chart, cost_chart, fleet_chart
from odmts.views.words.studies import RUN_COLUMNS, figure_of, proof_sentence, unproven_steps, value_text, value_texts
from odmts.views.words.text import markdown_text, percent


def plan_capacities(base: RunRequest, most_seats: int) -> list[Run]:
    return plan_sweep(base, {"capacity": range(1, most_seats + 1)}, keep_results=True)


def show_capacities(watched: Watched, table: pd.DataFrame) -> None:
    names = value_texts(table, "capacity")
    order = [value_text("capacity", run.labels["capacity"]) for run in watched.study.runs]
    results = {value_text("capacity", each.labels["capacity"]): each.result for each in watched.outcomes if each.result}
    scenario = watched.question.base.scenario

    answer(_headline(table, names))
    notes = [proof_sentence(table), unproven_steps(table, "capacity"), *_explain_rises(table, names)]
    st.caption(markdown_text(" ".join(notes)))
    left, right = st.columns(2)
    with left:
        show_chart(watched, "Shuttles needed", lambda: fleet_chart(table, names, order), note=REPLAY_NOTE)
    with right:
        toggle = restored("capacity_rider_time", False)
        rider_time = toggle["value"]
        card = show_chart(
            watched,
            "Operating cost and riders' time" if rider_time else "Operating cost",
            lambda: cost_chart(table, names, order, rider_time=rider_time),
        )
        card.toggle("Add riders' time", **toggle, help="At the value of time that the design was made with.")
    left, right = st.columns(2)
    if len(table) > 1:
        with left:
            show_chart(watched, f"Change against {names[0]}", lambda: change_chart(table, names, order))
    with right if len(table) > 1 else st.container():
        show_chart(
            watched,
            "Shuttles busy through the period",
            lambda: busy_chart(
                {name: busy_shuttles(replay_design(scenario, each.design).routes) for name, each in results.items()}
            ),
            note=f"Means over {BUSY_STEP_MIN} minutes. The fleet is larger, as shuttles also drive empty.",
        )
    st.subheader("The bus network", anchor=False)
    show_networks(watched, results)
    st.subheader("Summary", anchor=False)
    show_run_table(watched, table, {"Capacity": names}, RUN_COLUMNS)


def _headline(table: pd.DataFrame, names: list[str]) -> str:
    first, last = table.iloc[0], table.iloc[-1]
    fleet, cost = figure_of("replay_fleet_size"), figure_of("operating_cost")
    if len(table) == 1:
        needs = f"{fleet.format(last['replay_fleet_size'])} and costs {cost.format(last['operating_cost'])}"
        return f"With {names[0]} in each shuttle, the service needs {needs}."

    def moves(column: str) -> str:
        figure, before, after = figure_of(column), first[column], last[column]
        if figure.number(before) == figure.number(after):
            return f"stays at {figure.format(after)}"
        share = f" {percent(abs(after / before - 1))}" if before and abs(after / before - 1) >= 0.005 else ""
        return f"{'falls' if after < before else 'rises'}{share} to {figure.format(after)}"

    seats, lines = int(first["capacity"]), (int(first["open_lines"]), int(last["open_lines"]))
    return (
        f"With {names[-1]} instead of {seats}, the fleet {moves('replay_fleet_size')} and the operating cost "
        f"{moves('operating_cost')}. The mean trip {moves('replay_mean_travel_min')}."
    ) + (f" Bus lines go from {lines[0]} to {lines[1]}." if lines[0] != lines[1] else "")


def _explain_rises(table: pd.DataFrame, names: list[str]) -> list[str]:
    rises = (table[["objective", "operating_cost", "replay_fleet_size"]].pct_change() > 1e-8).any()
    notes = []
    if rises["operating_cost"] or rises["replay_fleet_size"]:
        fewest, cheapest = (names[int(table[column].argmin())] for column in ("replay_fleet_size", "operating_cost"))
        notes.append(
            f"The fleet is smallest with {fewest} and the cost lowest with {cheapest}. Either can rise with more "
            "seats, because each design weighs cost against riders' time and may move riders from buses to shuttles."
        )
    if rises["objective"]:
        notes.append("The objective rises where groups that a smaller shuttle would split must stay together.")
    return notes
