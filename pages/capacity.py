"""Fleet and cost by capacity: what larger shuttles save."""

import streamlit as st

from odmts.dashboard.frame import page_header
from odmts.dashboard.state.studies import Question, studied_scenario
from odmts.dashboard.studies.capacity import plan_capacities, show_capacities
from odmts.dashboard.studies.panel import study_panel
from odmts.dashboard.widgets.controls import restored
from odmts.dashboard.widgets.elements import answer
from odmts.views.words.studies import value_text

page_header("Fleet and cost by capacity", studied_scenario("capacity"))
lead = st.container()
most_seats = st.segmented_control(
    "Compare shuttles of",
    [4, 5, 6],
    format_func=lambda seats: f"1 to {seats} seats",
    **restored("most_seats", 4, argument="default"),
    required=True,
)
watched, table = study_panel(
    Question("capacity", plan_capacities, most_seats),
    f"Solve for 1 to {most_seats} seats",
    lambda labels: value_text("capacity", labels["capacity"]),
)
if table.empty:
    with lead:
        answer("Shuttles with more seats let more riders share. How many shuttles, and how much money, does that save?")
    st.markdown(
        "This page designs the whole system once for each size, with the other settings of the Design page, "
        "and compares the fleet, the cost, the trip times and the bus networks."
    )
else:
    show_capacities(watched, table)
