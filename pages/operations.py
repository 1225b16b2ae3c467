"""The design as it would be run and ridden: buses, shuttles, cost, who gains, and any one trip."""

import streamlit as st

from odmts.dashboard.frame import page_header
from odmts.dashboard.operations.riders import show_gains, show_one_trip
from odmts.dashboard.operations.vehicles import show_buses, show_footprint, show_shuttles
from odmts.dashboard.state.prepared import operations_of
from odmts.dashboard.widgets.status import require_result

TABS = {
    "Buses": show_buses,
    "Shuttles": show_shuttles,
    "Cost and CO₂": show_footprint,
    "Who gains": show_gains,
    "One trip": show_one_trip,
}

page_header("Operations")
operations = operations_of(*require_result())
first = "Buses" if operations.result.design.lines else "Shuttles"
for tab, show in zip(
    st.tabs(list(TABS), default=first, key="operations_tab", on_change="rerun"), TABS.values(), strict=True
):
    if tab.open:
        with tab:
            show(operations)
