"""A simulated day as something to play: where each vehicle is at any second, on a map in pixels."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from odmts.day.day import Day
from odmts.day.usage import pictured_span, shuttle_drives, with_feed_stops
from odmts.modes import Vehicle
from odmts.plan.replay.shuttles import busy_shuttles
from odmts.views.maps.base import short_label
from odmts.views.maps.day import drawn_zones, loaded_hops, part_names, runs_between_hubs
from odmts.views.maps.geometry import DrawnLine, View, backdrop_pixels, drawn_lines, label_offsets, stop_places
from odmts.views.maps.zones import zone_rings
from odmts.views.theme import COLOURS
from odmts.views.words.shuttles import STATE_LABELS

STATES = list(STATE_LABELS)
_LOADED, _EMPTY, _IDLE = range(len(STATES))
_DOWN = [1, -1]


def playback_map(day: Day, view: View, *, font_px: int) -> dict[str, Any]:
    """What stands still. Pixels count right and down from the view's centre, and lines are those of `Day.lines`.

    The `names` are those of the hubs where buses run between them, and otherwise those of the lines and zones.
    """
    scenario = with_feed_stops(day)
    places = view.to_pixels(*stop_places(scenario).T)
    lines = drawn_lines(scenario, day.lines, view, widest_px=0.45 * font_px)
    if runs_between_hubs(day):
        hubs = places[scenario.stop_rows(scenario.hubs)]
        labels = [short_label(scenario.stop_labels[hub]) for hub in scenario.hubs]
        name_places = list(hubs + label_offsets(hubs, labels, view, font_px, lines))
    else:
        hubs, names = places[:0], part_names(day, loaded_hops(day), lines, view, font_px)
        labels, name_places = [name.label for name in names], [name.place for name in names]
    # The browser fits this size to its window, so room that the city does not use is left out.
    size = np.array([view.width_px, view.height_px])
    width, height = np.clip(2 * np.abs([*places, *name_places]).max(axis=0) + 2 * font_px, 0.7 * size, size).tolist()
    return {
        "width": width,
        "height": height,
        "font": font_px,
        "backdrop": [_on_screen(path) for path in backdrop_pixels(scenario, view)],
        "stops": _on_screen(places),
        "lines": [_line(line) for line in lines],
        "zones": [
            [
                _on_screen(view.to_pixels(*np.array(ring).T))
                for piece in zone_rings(day.scenario, zone)
                for ring in piece
            ]
            for zone in drawn_zones(day)
        ],
        "zoneColour": COLOURS["shuttle"],
        "hubs": _on_screen(hubs),
        "names": [{"name": name, "place": _on_screen(at)} for name, at in zip(labels, name_places, strict=True)],
    }


def _on_screen(pixels: Any) -> Any:
    return (pixels * _DOWN).round(1).tolist()


def _line(line: DrawnLine) -> dict[str, Any]:
    return {"path": _on_screen(line.path), "width": round(line.width_px, 1), "colour": COLOURS[line.colour]}


def playback_motion(day: Day) -> dict[str, Any]:
    """What moves. Times are whole seconds after midnight.

    `shuttles` and `buses` have a track for each shift. By each of `arrivalTimes`, that many `arrivedRiders` have
    arrived. `activity` is (time, shuttles with riders), or buses with riders where the network has no zone.
    """
    first_min, last_min = pictured_span(day)
    parties = day.parties[day.parties["served"]].sort_values("arrival_min")
    drives, states = (shuttle_drives(day), STATE_LABELS) if day.network.zones else (day.drives, {})
    busy = busy_shuttles(drives[(drives["riders"] > 0) & (drives["start_min"] < last_min)])
    busy = busy[busy["minute"] <= last_min]
    colours = {"loaded": COLOURS["pickup"], "empty": COLOURS["neutral"], "idle": COLOURS["neutral"]}
    return {
        "start": round(60 * first_min),
        "end": 60 * math.ceil(last_min),
        "states": [{"name": state, "label": label, "colour": colours[state]} for state, label in states.items()],
        "busColour": COLOURS["bus"],
        "shuttles": _shuttle_tracks(day),
        "buses": _bus_tracks(day),
        "riders": day.figures["riders"],
        "arrivalTimes": _seconds(parties["arrival_min"]),
        "arrivedRiders": parties["riders"].cumsum().tolist(),
        "activity": list(zip(_seconds(busy["minute"]), busy["shuttles"].tolist(), strict=True)),
    }


def _seconds(minutes: Any) -> list[int]:
    seconds: list[int] = np.rint(60 * np.asarray(minutes, dtype=float)).astype(int).tolist()
    return seconds


def _bus_tracks(day: Day) -> list[dict[str, list[int]]]:
    """A bus drives row `lines[i]` of `Day.lines` from `leaves[i]` to `arrives[i]`, and is on duty within `shift`."""
    rows = pd.MultiIndex.from_frame(day.lines[["origin", "destination"]])
    return [
        {
            "lines": rows.get_indexer(pd.MultiIndex.from_frame(runs[["origin", "destination"]])).tolist(),
            "leaves": _seconds(runs["leave_min"]),
            "arrives": _seconds(runs["arrive_min"]),
            "shift": _seconds(day.vehicles[["start_min", "end_min"]].iloc[runs["vehicle"].iloc[0]]),
        }
        for _, runs in day.runs.groupby("vehicle")
    ]


def _shuttle_tracks(day: Day) -> list[dict[str, list[int]]]:
    """At `times[i]` a shuttle is at row `stops[i]`, and goes evenly to the next in state `STATES[states[i]]`.

    Its shift lasts from its first time to its last.
    """
    visits = day.visits[day.visits["kind"] == Vehicle.SHUTTLE]
    times = np.array(_seconds(visits[["arrive_min", "leave_min"]].to_numpy().ravel()))
    stops, is_loaded = np.repeat(day.scenario.stop_rows(visits["stop_id"]), 2), np.repeat(visits["riders"] > 0, 2)
    states = np.where(is_loaded, _LOADED, np.where(np.diff(stops, append=-1), _EMPTY, _IDLE))
    ends = 2 * visits.groupby("vehicle").size().cumsum().to_numpy()
    columns = {"times": times, "stops": stops, "states": states}
    return [{name: values[low:high].tolist() for name, values in columns.items()} for low, high in pairwise([0, *ends])]
