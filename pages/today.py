"""Today's network, the design and shuttles only, side by side."""

import streamlit as st

from odmts.dashboard.design.results import COLUMN_SHARE
from odmts.dashboard.frame import page_header
from odmts.dashboard.today.form import today_form
from odmts.dashboard.today.results import show_comparison
from odmts.dashboard.widgets.day import rate_inputs, service_of
from odmts.dashboard.widgets.guard import guard
from odmts.dashboard.widgets.status import require_result

page_header("Today's network")
shown = require_result()
results, controls = st.columns([COLUMN_SHARE, 1 - COLUMN_SHARE], gap="medium")

with controls:
    with st.container(border=True):
        rate_inputs(shown.scenario)
    with st.container(border=True):
        find_baseline = today_form(shown.scenario)

with results, guard():
    if find_baseline:
        show_comparison(service_of(shown), find_baseline())
    else:
        st.info(
            "To compare the design with the service that runs now, upload the agency's GTFS feed under **Timetable**. "
            "With no feed, give today's cost and mean trip under **Typed figures**.",
            icon=":material/info:",
        )
