"""A design's answer, its four main figures, and how far they can be trusted."""

import streamlit as st

from odmts.dashboard.widgets.elements import Card, answer, card_row
from odmts.evaluate.figures import FIGURES
from odmts.result import Result
from odmts.views.words.comparison import difference_text, shown_figures
from odmts.views.words.summary import headline, is_gap_met, proof, replay_difference
from odmts.views.words.text import count, markdown_text, minutes, money, percent


def headline_cards(result: Result, base: Result | None = None) -> list[Card]:
    """The trip time and the fleet are the replayed ones, with the model's under them. Changes are from `base`."""
    model = result.metrics
    riders = max(model["riders"], 1)
    notes = {
        "operating_cost": f"{money(model['operating_cost'] / riders)} a rider",
        "mean_travel_min": f"Model: {minutes(model['mean_travel_min'])}",
        "fleet_size": f"Model: {count(model['fleet_size'], 'shuttle')}",
        "open_lines": f"For {percent(model['bus_riders'] / riders)} of riders",
    }
    cards = []
    for name, note in notes.items():
        figure, value = FIGURES[name], shown_figures(result)[name]
        text = figure.format(value) if figure.unit == "min" else figure.number(value)
        change = difference_text(name, shown_figures(base)[name], value) if base else ""
        cards.append(Card(figure.label, text, note, figure.help, change))
    return cards


def show_headline(result: Result) -> None:
    answer(headline(result))
    card_row(headline_cards(result), key="headline")
    show_small_print(result)


def show_small_print(result: Result) -> None:
    """The proof, the line on the replay, and the solver's warnings."""
    icon = ":green[:material/verified:]" if is_gap_met(result) else ":orange[:material/info:]"
    with st.container(gap="xsmall"):
        st.markdown(f"{icon} {markdown_text(proof(result))}")
        st.caption(markdown_text(replay_difference(result)))
    for warning in result.warnings:
        st.warning(markdown_text(warning), icon=":material/warning:")
