"""Move hubs, and force, ban or hold lines."""

import streamlit as st

from odmts.dashboard.frame import page_header
from odmts.dashboard.state.deployment import require_editable
from odmts.dashboard.state.workspace import workspace
from odmts.dashboard.what_if import editor
from odmts.dashboard.widgets.elements import answer, card_row
from odmts.dashboard.widgets.headline import headline_cards, show_small_print
from odmts.dashboard.widgets.saving import save_button
from odmts.dashboard.widgets.status import require_result, show_solve_status
from odmts.views.words.comparison import Compared, certainty, change_sentence
from odmts.views.words.text import markdown_text

page_header("What if")
require_editable()
editor.follow_map_click()
# With a design to show, the progress goes beside the map, so that the map stays under the pointer.
shown, baseline = workspace().shown or require_result(), workspace().baseline
pair = None
if baseline and baseline.result is not shown.result:
    pair = Compared("the starting design", *baseline), Compared("this design", *shown)

answer(change_sentence(*pair) if pair else "Change a hub or a line, and see what it does to cost, trip time and fleet.")
card_row(headline_cards(shown.result, pair[0].result if pair else None), key="what_if")

picture, controls = st.columns([editor.COLUMN_SHARE, 1 - editor.COLUMN_SHARE], gap="medium")
with picture:
    editor.editing_map(shown)
    if pair:
        st.markdown(f":material/balance: {markdown_text(certainty(*pair))}")
    show_small_print(shown.result)
with controls:
    show_solve_status()
    with st.container(border=True):
        hubs, lines, network = st.tabs(["Hubs", "Lines", "Network"])
    with hubs:
        editor.hub_controls()
    with lines:
        editor.line_controls()
    with network:
        editor.network_controls(shown)
    editor.change_list()
    with st.container(horizontal=True):
        save_button(shown)
