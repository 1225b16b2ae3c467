"""Move hubs, and force, ban or hold lines."""

import streamlit as st

from odmts.dashboard import what_if
from odmts.dashboard.deployment import require_editable
from odmts.dashboard.frame import page_header
from odmts.dashboard.headline import headline_cards, show_small_print
from odmts.dashboard.saving import save_button
from odmts.dashboard.status import require_result, show_solve_status
from odmts.dashboard.widgets import answer, card_row
from odmts.dashboard.workspace import workspace
from odmts.views.comparison import Compared, certainty, outcome
from odmts.views.text import markdown_text

page_header("What if")
require_editable()
what_if.follow_map_click()
# With a design to show, the progress goes beside the map, so that the map stays under the pointer.
shown, baseline = workspace().shown or require_result(), workspace().baseline
pair = None
if baseline and baseline.result is not shown.result:
    pair = Compared("the starting design", *baseline), Compared("this design", *shown)

answer(outcome(*pair) if pair else "Change a hub or a line, and see what it does to cost, trip time and fleet.")
card_row(headline_cards(shown.result, pair[0].result if pair else None), key="what_if")

picture, controls = st.columns([what_if.COLUMN_SHARE, 1 - what_if.COLUMN_SHARE], gap="medium")
with picture:
    what_if.editing_map(shown)
    if pair:
        st.markdown(f":material/balance: {markdown_text(certainty(*pair))}")
    show_small_print(shown.result)
with controls:
    show_solve_status()
    with st.container(border=True):
        hubs, lines, network = st.tabs(["Hubs", "Lines", "Network"])
    with hubs:
        what_if.hub_controls()
    with lines:
        what_if.line_controls()
    with network:
        what_if.network_controls(shown)
    what_if.change_list()
    with st.container(horizontal=True):
        save_button(shown)
