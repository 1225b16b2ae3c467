"""Fleet and cost by capacity: what larger shuttles save."""

import streamlit as st

from odmts.dashboard.frame import page_header
from odmts.dashboard.state.studies import Question, studied_scenario
from odmts.dashboard.studies.capacity import plan_capacities, show_capacities
from odmts.dashboard.studies.panel import study_panel
from odmts.dashboard.widgets.controls import restored
from odmts.dashboard.widgets.elements import answer
from odmts.views.words.studies import value_text

SIZES = {f"1 to {most} seats": tuple(range(1, most + 1)) for most in (4, 5, 6)} | {
    "1, 2, 4, 6, 8 and 12 seats": (1, 2, 4, 6, 8, 12)
}

page_header("Fleet and cost by capacity", studied_scenario("capacity"))
lead = st.container()
sizes = st.segmented_control(
    "Compare shuttles of", list(SIZES), **restored("sizes", next(iter(SIZES)), argument="default"), required=True
)
watched, table = study_panel(
    Question("capacity", plan_capacities, SIZES[sizes]),
    f"Solve for {sizes}",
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
