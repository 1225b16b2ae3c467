"""Maps on a page.

view = map_view(scenario.stops)
layers = [stop_layer(scenario), *line_layers(scenario, result.lines, view), *hub_layers(scenario, view, result.lines)]
show_map(layers, view, key="network", alt="The bus network", legend=[*line_legend(result.lines), HUB_ENTRY])
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import pandas as pd
import pydeck as pdk
import streamlit as st

from odmts.dashboard.state.visitor import is_phone, window_width_px
from odmts.views.maps.base import LegendEntry, base_map, legend_html
from odmts.views.maps.geometry import View

SIDEBAR_PX = 300


def content_width_px(share: float = 1.0) -> int:
    """About how wide a column with this share of the page is. On a phone, columns stack at full width."""
    window_px = window_width_px()
    return window_px - 34 if is_phone() else int((min(window_px - SIDEBAR_PX, 1500) - 96) * share)


def map_view(stops: pd.DataFrame, *, share: float = 1.0, height_px: int = 520) -> View:
    """A view of a table of stops, for a map that takes this `share` of the page's width."""
    width_px = content_width_px(share)
    return View.of_stops(stops, width_px, min(height_px, int(0.85 * width_px)), margin_px=16 if width_px < 500 else 40)


def show_map(
    layers: Sequence[pdk.Layer],
    view: View,
    *,
    key: str,
    alt: str,
    legend: Sequence[LegendEntry] = (),
    on_select: Literal["ignore", "rerun"] | Callable[[], None] = "ignore",
) -> dict[str, list[dict[str, Any]]]:
    """Draw the map in a frame, with its legend. With `on_select`, return the clicked row by its layer's id."""
    deck = base_map(layers, view, tiles=st.session_state.get("street_map", False))
    with st.container(border=True, gap=None, key=f"map_frame_{key}"):
        st.pydeck_chart(deck, height=view.height_px, key=key, alt=alt, on_select=on_select)
        if legend:
            with st.container(key=f"map_legend_{key}"):
                st.html(legend_html(legend))
    return {} if on_select == "ignore" else picked_rows(key)


def picked_rows(key: str) -> dict[str, list[dict[str, Any]]]:
    """What is selected on the map with this key. It can be read before the map is drawn."""
    state = st.session_state.get(key)
    return dict(state["selection"]["objects"]) if state else {}
