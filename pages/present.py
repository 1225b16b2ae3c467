"""The design for a projector: large type, no controls, and a playback of the simulated day."""

import streamlit as st

from odmts.dashboard.frame import ensure_frame, page_header
from odmts.dashboard.presenting import show_presentation
from odmts.dashboard.state.workspace import workspace
from odmts.dashboard.widgets.day import simulated_day
from odmts.dashboard.widgets.status import require_result

ensure_frame()
if workspace().shown is None:
    page_header("Present")
shown, heading = require_result(), st.empty()
if day := simulated_day(shown):
    show_presentation(day, shown.result)
else:
    with heading:
        page_header("Present")
