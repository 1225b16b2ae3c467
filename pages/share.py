"""The design for others: a report, a link and downloads."""

import streamlit as st

from odmts.dashboard import sharing
from odmts.dashboard.frame import page_header
from odmts.dashboard.widgets.elements import answer
from odmts.dashboard.widgets.saving import show_saved_name
from odmts.dashboard.widgets.status import require_result
from odmts.views.words.summary import headline

ROWS = [
    [sharing.show_report, sharing.show_run_link],
    [sharing.show_spreadsheets],
    [sharing.show_network_files, sharing.show_whole_run],
]

page_header("Share")
shown = require_result()
show_saved_name()
answer(headline(shown.result))
for row in ROWS:
    for column, show in zip(st.columns(len(row), border=True), row, strict=True):
        with column:
            show(shown)
