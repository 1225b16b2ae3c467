"""The Present page's one component. It gets the whole period at once, so that playing needs no server."""

import secrets
from functools import lru_cache
from typing import Any

import streamlit as st

from odmts.dashboard.frame import ASSETS
from odmts.dashboard.state.prepared import operations_of, planned_duties
from odmts.dashboard.state.visitor import is_phone
from odmts.dashboard.state.workspace import Shown
from odmts.dashboard.widgets.headline import headline_cards
from odmts.dashboard.widgets.saving import shown_label
from odmts.views.maps.geometry import View
from odmts.views.maps.playback import playback_map, playback_motion
from odmts.views.words.settings import period_text
from odmts.views.words.summary import headline, proof, replay_difference

STAGE = ASSETS / "present"
SCRIPTS = ("motion.js", "drawing.js", "stage.js")
# (width, height, font) in pixels. The browser scales the whole picture to the room that it has.
WIDE_MAP, PHONE_MAP = (980, 500, 15), (360, 300, 9)


def show_presentation(shown: Shown) -> None:
    scenario, result = shown
    label = shown_label()
    words = {
        "title": label.name if label else scenario.name,
        "about": " \N{MIDDLE DOT} ".join([scenario.name] * bool(label) + [period_text(scenario)]),
        "synthetic": scenario.synthetic,
        "headline": headline(result),
        "cards": [card._asdict() for card in headline_cards(result)],
        "smallPrint": " ".join([proof(result), replay_difference(result), *result.warnings]),
    }
    planned_duties(operations_of(*shown))
    st.html(STAGE / "page.css")
    stage = st.components.v2.component(
        "odmts_presentation",
        html=_asset("stage.html"),
        css=_asset("stage.css"),
        js="\n".join(map(_asset, SCRIPTS)),
    )
    scene = _scene(shown, PHONE_MAP if is_phone() else WIDE_MAP)
    if stage(key="presentation", data={"words": words, **scene}, on_leave_change=lambda: None).leave:
        st.switch_page("pages/design.py")


def _asset(name: str) -> str:
    return (STAGE / name).read_text(encoding="utf-8")


@lru_cache(maxsize=8)
def _scene(shown: Shown, map_px: tuple[int, int, int]) -> dict[str, Any]:
    """The browser goes on playing through a rerun for as long as the `id` stays the same."""
    operations, (width_px, height_px, font_px) = operations_of(*shown), map_px
    view = View.of_stops(shown.scenario.stops, width_px, height_px, margin_px=font_px)
    return {
        "id": secrets.token_hex(8),
        "map": playback_map(operations, view, font_px=font_px),
        "motion": playback_motion(operations),
    }
