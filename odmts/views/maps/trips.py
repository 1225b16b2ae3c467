"""Map layers of a design's riders and shuttle routes within a window of time."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pydeck as pdk

from odmts.modes import Mode
from odmts.period import format_clock
from odmts.result import Party, Result, Route
from odmts.scenario import Scenario
from odmts.views.maps.base import dot_layer, literal, tooltip
from odmts.views.maps.geometry import stop_places
from odmts.views.theme import rgba
from odmts.views.words.text import count, line_name

Window = tuple[float, float]
MOST_ROUTES_DRAWN = 4000
END_COLOURS = {"origin": Mode.PICKUP, "destination": Mode.DROPOFF}


def parties_leaving(result: Result, window: Window) -> list[Party]:
    return [party for party in result.design.parties if window[0] <= party.departure_min < window[1]]


def lines_ridden_by(result: Result, parties: list[Party]) -> pd.DataFrame:
    """`Result.lines`, counting only these parties."""
    riders: Counter[tuple[str, str]] = Counter()
    for party in parties:
        for line in pairwise(party.hubs):
            riders[line] += party.passengers
    lines = result.lines
    return lines.assign(riders=[riders[line] for line in zip(lines["origin"], lines["destination"], strict=True)])


def routes_serving(result: Result, parties: list[Party], mode: Mode) -> list[Route]:
    """The shuttle rides of one mode that carry any of these parties."""
    ids = {party.id for party in parties}
    routes = result.design.routes
    return [
        route for route in routes if route.kind == mode and route.needs_shuttle and not ids.isdisjoint(route.parties)
    ]


def walk_layer(scenario: Scenario, parties: list[Party]) -> tuple[pdk.Layer, int]:
    """The walks of these parties, wider with more riders, and how many riders walk."""
    riders: Counter[tuple[str, str]] = Counter()
    for party in parties:
        riders.update({party.ends[mode]: party.passengers for mode in party.walks})
    places = dict(zip(scenario.stop_labels, stop_places(scenario).tolist(), strict=True))
    rows = [
        {
            "path": [places[stop] for stop in ends],
            "px": round(min(1 + number**0.5 / 2, 6), 1),
            "tooltip": tooltip(line_name(scenario, *ends), f"{count(number, 'rider')} on foot"),
        }
        for ends, number in riders.most_common(MOST_ROUTES_DRAWN)
    ]
    look = {"get_width": "px", "width_units": literal("pixels"), "get_color": rgba(Mode.WALK, 0.8)}
    layer = pdk.Layer("PathLayer", rows, id="walks", get_path="path", pickable=True, auto_highlight=True, **look)
    return layer, sum(party.passengers for party in parties if party.walks)


def trip_end_layer(scenario: Scenario, parties: list[Party], end: str) -> pdk.Layer:
    """Discs at origins, or rings at destinations, with an area that grows with the riders."""
    riders: Counter[str] = Counter()
    for party in parties:
        riders[getattr(party, end)] += party.passengers
    verb = "leaving" if end == "origin" else "arriving"
    return rider_dots(scenario, riders, f"{end}s", END_COLOURS[end], verb, is_ring=end == "destination")


def rider_dots(
    scenario: Scenario, riders: Mapping[Any, int], layer_id: str, colour: str, what: str, *, is_ring: bool = False
) -> pdk.Layer:
    """The riders at each stop. In a tooltip, `what` follows their number."""
    busiest = max(riders.values(), default=1)
    largest_px = min(4 * busiest**0.5, 16)
    rows = [
        {
            "at": place,
            "px": round(largest_px * (number / busiest) ** 0.5, 1),
            "tooltip": tooltip(scenario.stop_labels[stop], f"{count(number, 'rider')} {what}"),
        }
        for (stop, number), place in zip(
            riders.items(), stop_places(scenario)[scenario.stop_rows(riders)].tolist(), strict=True
        )
    ]
    return dot_layer(
        rows,
        layer_id,
        "px",
        radius_min_pixels=2 if len(rows) > 100 else 4,
        get_fill_color=rgba(colour, 0.05 if is_ring else 0.5 if len(rows) > 100 else 0.8),
        stroked=is_ring,
        get_line_color=rgba(colour, 0.9),
        line_width_min_pixels=1.3,
        line_width_max_pixels=1.3,
        pickable=True,
    )


def route_layer(scenario: Scenario, routes: list[Route], mode: Mode) -> pdk.Layer:
    """Straight from stop to stop. Past `MOST_ROUTES_DRAWN`, an even sample through the period stands for all."""
    routes = sorted(routes, key=lambda route: route.start_min)
    if len(routes) > MOST_ROUTES_DRAWN:
        routes = [routes[i] for i in np.linspace(0, len(routes) - 1, MOST_ROUTES_DRAWN, dtype=int)]
    places = dict(zip(scenario.stop_labels, stop_places(scenario).round(4).tolist(), strict=True))
    rows = []
    for route in routes:
        text = tooltip(
            f"{mode.facts.short}, {count(route.riders, 'rider')}",
            f"{format_clock(route.start_min)} to {format_clock(route.end_min)}",
        )
        rows += [{"a": places[a], "b": places[b], "tooltip": text} for a, b in pairwise(route.stops) if a != b]
    # Plain segments paint several times faster than paths with joints, which shows on a machine with no GPU.
    return pdk.Layer(
        "LineLayer",
        rows,
        id=f"{mode}-routes",
        get_source_position="a",
        get_target_position="b",
        get_width=1.5,
        width_units=literal("pixels"),
        get_color=rgba(mode, float(np.clip(9 / max(len(routes), 1) ** 0.5, 0.25, 0.85))),
        pickable=True,
        auto_highlight=True,
        highlight_color=rgba("worse"),
    )
