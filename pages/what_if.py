"""Move hubs, and force, ban or hold lines."""

import streamlit as st

from odmts.dashboard.frame import page_header
from odmts.dashboard.state.days import days_of
from odmts.dashboard.state.deployment import require_editable
from odmts.dashboard.state.workspace import workspace
from odmts.dashboard.what_if import editor
from odmts.dashboard.widgets.day import awaited, service_of
from odmts.dashboard.widgets.elements import answer, card_row
from odmts.dashboard.widgets.guard import guard
from odmts.dashboard.widgets.headline import show_basis, show_proof, show_warnings
from odmts.dashboard.widgets.saving import save_button
from odmts.dashboard.widgets.status import require_result, show_solve_status
from odmts.plan.replay.metrics import named_warnings
from odmts.views.words.comparison import Compared, certainty, change_sentence
from odmts.views.words.day import cards
from odmts.views.words.text import markdown_text

page_header("What if")
require_editable()
editor.follow_map_click()
# With a design to show, the progress goes beside the map, so that the map stays under the pointer.
shown, baseline = workspace().shown or require_result(), workspace().baseline
earlier = [baseline] if baseline and baseline.result is not shown.result else []
pair = days = None
with st.container(key="what_if_lead"), guard():
    if days := awaited(days_of([service_of(each) for each in (*earlier, shown)])):
        if earlier:
            pair = (
                Compared("the starting design", earlier[0].result, days[0]),
                Compared("this design", shown.result, days[1]),
            )
        answer(
            change_sentence(*pair)
            if pair
            else "Change a hub or a line, and see what it does to cost, trip time and fleet."
        )
        card_row(cards(days[-1], days[0] if pair else None), key="what_if")

picture, controls = st.columns([editor.COLUMN_SHARE, 1 - editor.COLUMN_SHARE], gap="medium")
with picture:
    editor.editing_map(shown)
    if pair:
        st.markdown(f":material/balance: {markdown_text(certainty(*pair))}")
    show_proof(shown.result)
    show_warnings(named_warnings(*shown))
    if days:
        show_basis(days[-1])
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
