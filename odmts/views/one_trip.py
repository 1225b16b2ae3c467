"""One trip in words, on the map and leg by leg."""

from itertools import pairwise

import pandas as pd
import pydeck as pdk

from odmts.evaluate.itinerary import Leg
from odmts.period import format_clock
from odmts.scenario import Scenario
from odmts.views.geometry import stop_places
from odmts.views.maps import LegendEntry, literal, tooltip
from odmts.views.shuttle_duties import clock_seconds
from odmts.views.text import count, line_name, minutes
from odmts.views.theme import PAPER, rgba

LEG_LABELS = {
    "wait": "Wait",
    "pickup": "Pickup shuttle",
    "bus": "Bus",
    "existing": "Existing line",
    "dropoff": "Dropoff shuttle",
    "direct": "Direct shuttle",
}
END_ENTRIES = {"origin": LegendEntry("Start", "better", "dot"), "destination": LegendEntry("End", "worse", "dot")}


def trip_names(scenario: Scenario, trips: pd.DataFrame) -> dict[int, str]:
    """A different name for each row of `Replay.trips`, in order of departure."""
    trips = trips.sort_values("departure_min", kind="stable")
    by_trip = trips.groupby("trip_id")["party"]
    parts = (by_trip.cumcount() + 1).map(", party {}".format).where(by_trip.transform("size") > 1, "")
    columns = (trips["departure_min"], trips["origin"], trips["destination"], trips["trip_id"], parts)
    return {
        row: f"{format_clock(departure_min)}  {line_name(scenario, origin, destination)}  (trip {trip}{part})"
        for row, departure_min, origin, destination, trip, part in zip(
            trips.index, *(column.tolist() for column in columns), strict=True
        )
    }


def trip_sentence(scenario: Scenario, trip: pd.Series) -> str:
    """`trip` is a row of `Replay.trips`."""
    origin, destination = (scenario.stop_labels[trip[end]] for end in ("origin", "destination"))
    who = "1 rider leaves" if trip["riders"] == 1 else f"{count(trip['riders'], 'rider')} leave"
    return (
        f"{who} {origin} at {format_clock(trip['departure_min'])} for {destination}. The trip takes "
        f"{minutes(trip['travel_min'])}, with {minutes(abs(trip['wait_min']))} of waiting and "
        f"{count(trip['transfers'], 'transfer') if trip['transfers'] else 'no transfer'}. "
        f"By car it would take {minutes(trip['drive_min'])}."
    )


def leg_table(scenario: Scenario, legs: list[Leg], shuttle_of: dict[str, int]) -> pd.DataFrame:
    """Text. `shuttle_of` gives the number of the shuttle that drives each route."""
    rows = []
    for leg in legs:
        numbers = ", ".join(str(shuttle_of[route]) for route in leg.routes if route in shuttle_of)
        name = f"{LEG_LABELS[leg.kind]}{'s' if len(leg.routes) > 1 else ''} {numbers}".strip()
        aboard = f" ({leg.riders} riders)" if leg.riders > 1 else ""
        when = f"{clock_seconds(leg.start_min)} to {clock_seconds(leg.end_min)}"
        rows.append((name + aboard, line_name(scenario, *leg.stops), when, minutes(leg.end_min - leg.start_min)))
    return pd.DataFrame(rows, columns=["Leg", "Where", "When", "Time"])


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
    return _dots(rows, "starts", radius_px, get_fill_color=rgba("neutral", 0.5), auto_highlight=True, pickable=True)


def journey_layers(scenario: Scenario, trip: pd.Series, legs: list[Leg]) -> tuple[list[pdk.Layer], list[LegendEntry]]:
    """The rides in their modes' colours, then the trip's two ends, and their legend. None of them takes a click."""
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
    outline = {"stroked": True, "get_line_color": rgba(PAPER), "line_width_min_pixels": 2}
    layers = [
        pdk.Layer("PathLayer", paths, id="journey", get_path="path", get_color="colour", **look),
        _dots(ends, "journey-ends", 6, get_fill_color="colour", **outline),
    ]
    modes = [LegendEntry(LEG_LABELS[kind], kind) for kind in dict.fromkeys(ride.kind for ride in rides)]
    return layers, [*END_ENTRIES.values(), *modes]


def _dots(rows: list[dict[str, object]], layer_id: str, radius_px: float, **look: object) -> pdk.Layer:
    size = {"get_radius": radius_px, "radius_units": literal("pixels")}
    return pdk.Layer("ScatterplotLayer", rows, id=layer_id, get_position="at", **size, **look)
