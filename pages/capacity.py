"""Fleet and cost by capacity: what larger shuttles save."""

import streamlit as st

from odmts.dashboard.capacity import plan_capacities, show_capacities
from odmts.dashboard.frame import page_header
from odmts.dashboard.study_state import Question, restored, studied_scenario
from odmts.dashboard.study_widgets import study_panel
from odmts.views.study_tables import value_text

page_header("Fleet and cost by capacity", studied_scenario("capacity"))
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
    st.markdown(
        "Shuttles with more seats let more riders share, which can save shuttles and money. "
        "This page designs the whole system once for each size, with the other settings of the Design page, "
        "and compares the fleet, the cost, the trip times and the bus networks."
    )
else:
    show_capacities(watched, table)
