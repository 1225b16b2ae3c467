"""Pick a scenario, set the parameters, run, and read the headline figures."""

import pandas as pd
import streamlit as st

from odmts.dashboard.design.form import scenario_picker, settings_form
from odmts.dashboard.design.results import COLUMN_SHARE, show_city, show_design, show_details
from odmts.dashboard.frame import ensure_frame, page_header
from odmts.dashboard.state.deployment import is_view_only
from odmts.dashboard.state.visitor import is_phone
from odmts.dashboard.state.workspace import workspace
from odmts.dashboard.widgets.elements import text_table
from odmts.dashboard.widgets.status import show_solve_status
from odmts.views.words.settings import scenario_texts

ensure_frame()
results, controls = st.columns([COLUMN_SHARE, 1 - COLUMN_SHARE], gap="medium")

with controls, st.container(border=True, key="controls"):
    scenario_picker()
    if is_view_only():
        text_table(pd.DataFrame(scenario_texts(workspace().scenario).items(), columns=["Setting", "Value"]))
    else:
        settings_form()

with results:
    page_header("Design")
    show_solve_status()
    if shown := workspace().shown:
        day = show_design(shown)
    else:
        show_city()

if shown:
    # Columns stack on a phone, where the controls should come before the long tail of details.
    with st.container() if is_phone() else results:
        show_details(shown, day)
