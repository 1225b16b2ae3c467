"""Where a scenario's riders start and end."""

import numpy as np
import pydeck as pdk

from odmts.modes import Mode
from odmts.scenario import Scenario
from odmts.views.maps.base import LegendEntry, literal, tooltip
from odmts.views.maps.geometry import stop_places
from odmts.views.theme import rgba
from odmts.views.words.text import count

DEMAND_LEGEND = [
    LegendEntry("Stop, larger with more riders", Mode.PICKUP, "dot"),
    LegendEntry("Stop with no riders", "neutral", "dot"),
]


def demand_layer(scenario: Scenario, largest_px: float) -> pdk.Layer:
    """Every stop, with an area that follows its riders. A picked row's `row` is its place in `scenario.stops`."""
    trips, stop_count = scenario.period_trips, len(scenario.stops)
    starting, ending = (
        np.bincount(scenario.stop_rows(trips[end]), trips["passengers"], stop_count)
        for end in ("origin", "destination")
    )
    riders = starting + ending
    radii = np.maximum(largest_px * np.sqrt(riders / max(riders.max(), 1)), 2).round(1)
    places, labels = stop_places(scenario).tolist(), list(scenario.stop_labels.values())
    rows = [
        {
            "position": places[row],
            "radius": radii[row],
            "colour": rgba(Mode.PICKUP if riders[row] else "neutral", 0.55),
            "row": row,
            "tooltip": tooltip(labels[row], f"{count(starting[row], 'rider')} from here, {ending[row]:,.0f} to here"),
        }
        # Small ones last, so that they lie on top and can be clicked.
        for row in np.argsort(-riders, kind="stable").tolist()
    ]
    return pdk.Layer(
        "ScatterplotLayer",
        rows,
        id="demand",
        get_position="position",
        get_radius="radius",
        radius_units=literal("pixels"),
        get_fill_color="colour",
        pickable=True,
        auto_highlight=True,
        highlight_color=rgba("bus"),
    )
