"""One trip on the map."""

from itertools import pairwise

import pandas as pd
import pydeck as pdk

from odmts.plan.replay.itinerary import Leg
from odmts.scenario import Scenario
from odmts.views.maps.base import LegendEntry, dot_layer, literal, tooltip
from odmts.views.maps.geometry import stop_places
from odmts.views.theme import INK, PAPER, rgba
from odmts.views.words.riders import LEG_LABELS
from odmts.views.words.text import count

END_ENTRIES = {"origin": LegendEntry("Start", "better", "dot"), "destination": LegendEntry("End", "worse", "dot")}


def start_layer(scenario: Scenario, trips: pd.DataFrame) -> pdk.Layer:
    """The stops at which trips begin, with id `starts`. A picked row's `row` is its place in `scenario.stops`."""
    starts = trips["origin"].value_counts(sort=False)
    stop_rows = scenario.stop_rows(starts.index)
    rows = [
        {"at": place, "row": row, "tooltip": tooltip(scenario.stop_labels[stop], f"{count(number, 'trip')} from here")}
        for stop, number, row, place in zip(
            starts.index, starts, stop_rows.tolist(), stop_places(scenario)[stop_rows].tolist(), strict=True
        )
    ]
    radius_px = 5 if len(rows) < 300 else 2.8
    return dot_layer(rows, "starts", radius_px, get_fill_color=rgba("neutral", 0.5), auto_highlight=True, pickable=True)


def journey_layers(scenario: Scenario, trip: pd.Series, legs: list[Leg]) -> tuple[list[pdk.Layer], list[LegendEntry]]:
    """The rides in their modes' colours, the changes, the trip's two ends, and their legend. None takes a click."""
    places, rides = stop_places(scenario), [leg for leg in legs if leg.kind != "wait"]
    paths = []
    for ride in rides:
        path = places[scenario.stop_rows(ride.stops[:1])].tolist()
        for step in pairwise(ride.stops):
            path += [*map(list, scenario.line_shapes.get(step, [])), *places[scenario.stop_rows(step[1:])].tolist()]
        paths.append({"path": path, "colour": rgba(ride.kind)})
    look = {"get_width": 5, "width_units": literal("pixels"), "joint_rounded": True, "cap_rounded": True}
    ends = [
        {"at": places[scenario.stop_rows([trip[end]])[0]].tolist(), "colour": rgba(entry.colour)}
        for end, entry in END_ENTRIES.items()
    ]
    changes = [{"at": path["path"][0]} for path in paths[1:]]
    ring = {"stroked": True, "get_line_color": rgba(INK), "line_width_min_pixels": 1.5}
    outline = {"stroked": True, "get_line_color": rgba(PAPER), "line_width_min_pixels": 2}
    layers = [
        pdk.Layer("PathLayer", paths, id="journey", get_path="path", get_color="colour", **look),
        dot_layer(changes, "journey-changes", 4, get_fill_color=rgba(PAPER), **ring),
        dot_layer(ends, "journey-ends", 6, get_fill_color="colour", **outline),
    ]
    modes = [LegendEntry(LEG_LABELS[kind], kind) for kind in dict.fromkeys(ride.kind for ride in rides)]
    return layers, [*END_ENTRIES.values(), *modes]
