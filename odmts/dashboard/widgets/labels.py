"""The form for what readers call things: the currency, the units and the hubs' names."""

from typing import NamedTuple

import streamlit as st

from odmts.scenario import Scenario
from odmts.support.units import LONGEST_CURRENCY, SYSTEMS, Display
from odmts.views.words.text import markdown_text

SYSTEM_LABELS = dict(zip(SYSTEMS, ("Kilometres", "Miles"), strict=True))


class Labels(NamedTuple):
    names: dict[str, str]
    currency: str
    units: str


def label_form(scenario: Scenario, *, key: str) -> Labels | None:
    """What was typed, once it is submitted."""
    labels = scenario.stop_labels
    key = f"{key}_{hash((scenario.display, *((hub, labels[hub]) for hub in scenario.hubs)))}"
    with st.form(key, border=False):
        help_text = "Only the symbol changes. Put your own costs in the parameters."
        currency = st.text_input("Currency symbol", scenario.currency, LONGEST_CURRENCY, help=help_text)
        units = st.radio("Distances in", SYSTEMS, SYSTEMS.index(scenario.units), SYSTEM_LABELS.__getitem__)
        typed = {
            hub: st.text_input(markdown_text(f"Name of hub {hub}"), labels[hub], key=f"{key}_{hub}").strip()
            for hub in scenario.hubs
        }
        if not st.form_submit_button("Apply", type="primary"):
            return None
    shown = Display(currency.strip(), units)
    return Labels(typed, shown.currency, shown.units)
