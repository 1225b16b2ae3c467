"""The period as something to play: where each vehicle is at any second, on a map in pixels. The browser animates it."""

import math
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from odmts.evaluate.buses import bus_runs
from odmts.evaluate.operations import Operations
from odmts.evaluate.shuttles import busy_shuttles
from odmts.fleet.tasks import SLACK_MIN
from odmts.modes import Mode
from odmts.views.maps.base import short_label
from odmts.views.maps.geometry import DrawnLine, View, drawn_lines, label_offsets, stop_places
from odmts.views.theme import COLOURS
from odmts.views.words.shuttles import DRIVE_LABELS, STATE_LABELS

STATES = [*DRIVE_LABELS, "idle"]
_IDLE = STATES.index("idle")
_DOWN = [1, -1]


def playback_map(operations: Operations, view: View, *, font_px: int) -> dict[str, Any]:
    """What stands still. Pixels count right and down from the view's centre, and lines are those of `Result.lines`."""
    scenario = operations.scenario
    places = view.to_pixels(*stop_places(scenario).T)
    lines = drawn_lines(scenario, operations.result.lines, view, widest_px=0.45 * font_px)
    hubs = places[scenario.stop_rows(scenario.hubs)]
    names = [short_label(scenario.stop_labels[hub]) for hub in scenario.hubs]
    name_places = hubs + label_offsets(hubs, names, view, font_px, lines)
    # The browser fits this size to its window, so room that the city does not use is left out.
    size = np.array([view.width_px, view.height_px])
    width, height = np.clip(2 * np.abs([*places, *name_places]).max(axis=0) + 2 * font_px, 0.7 * size, size).tolist()
    return {
        "width": width,
        "height": height,
        "font": font_px,
        "stops": _on_screen(places),
        "lines": [_line(line) for line in lines],
        "hubs": [
            {"name": name, "place": place, "namePlace": name_place}
            for name, place, name_place in zip(names, _on_screen(hubs), _on_screen(name_places), strict=True)
        ],
    }


def _on_screen(pixels: Any) -> Any:
    return (pixels * _DOWN).round(1).tolist()


def _line(line: DrawnLine) -> dict[str, Any]:
    return {"path": _on_screen(line.path), "width": round(line.width_px, 1), "colour": COLOURS[line.colour]}


def playback_motion(operations: Operations) -> dict[str, Any]:
    """What moves, on the replayed times. Times are whole seconds after midnight.

    `shuttles` and `buses` have a track for each vehicle. By each of `arrivalTimes`, that many `arrivedRiders` have
    arrived. `activity` is (time, shuttles with riders).
    """
    period, parties = operations.scenario.period, operations.replay.parties.sort_values("arrival_min")
    arrival_times = _seconds(parties["arrival_min"])
    busy = busy_shuttles(operations.replay.routes)
    last_s = max([60 * period.end_min, *arrival_times[-1:]])
    colours = COLOURS | {"empty": COLOURS["neutral"], "idle": COLOURS["neutral"]}
    labels = DRIVE_LABELS | {"idle": STATE_LABELS["idle"]}
    return {
        "start": round(60 * period.start_min),
        "end": 60 * math.ceil(last_s / 60),
        "states": [{"name": state, "label": labels[state], "colour": colours[state]} for state in STATES],
        "busColour": COLOURS["bus"],
        "shuttles": _shuttle_tracks(operations),
        "buses": _bus_tracks(operations),
        "arrivalTimes": arrival_times,
        "arrivedRiders": list(accumulate(parties["passengers"].tolist())),
        "activity": list(zip(_seconds(busy["minute"]), busy["shuttles"].tolist(), strict=True)),
    }


def _seconds(minutes: Any) -> list[int]:
    seconds: list[int] = np.rint(60 * np.asarray(minutes, dtype=float)).astype(int).tolist()
    return seconds


def _bus_tracks(operations: Operations) -> list[dict[str, list[int]]]:
    """A bus drives row `lines[i]` of `Result.lines` from `leaves[i]` to `arrives[i]`, and stands in between.

    Buses are under way when the period starts, and go on after it for as long as riders are still boarding.
    """
    scenario, result = operations.scenario, operations.result
    lines = zip(result.lines["origin"], result.lines["destination"], strict=True)
    line_row = {line: row for row, line in enumerate(lines)}
    longest_min = scenario.line_travel(result.design.lines)[0].max(initial=0)
    last_min = max([scenario.period.end_min, *operations.bus_legs["start_min"]])
    tracks: dict[int, dict[str, list[int]]] = {}
    for run in bus_runs(scenario, result.design.lines, scenario.period.start_min - longest_min, last_min):
        track = tracks.setdefault(run.bus, {"lines": [], "leaves": [], "arrives": []})
        track["lines"].append(line_row[run.line])
        track["leaves"].append(round(60 * run.leaves_min))
        track["arrives"].append(round(60 * run.arrives_min))
    return list(tracks.values())


def _shuttle_tracks(operations: Operations) -> list[dict[str, list[int]]]:
    """At `times[i]` a shuttle is at row `stops[i]`, and goes evenly to the next in state `STATES[states[i]]`."""
    scenario = operations.scenario
    stop_row = {stop: row for row, stop in enumerate(scenario.stop_labels)}
    calls = _route_calls(operations, stop_row)
    tracks: dict[int, list[tuple[float, int, int]]] = {}
    columns = ["shuttle", "route", "kind", "first_stop", "last_stop", "start_min", "end_min"]
    for shuttle, route, kind, first_stop, last_stop, start_min, end_min in zip(
        *(operations.duties[column].tolist() for column in columns), strict=True
    ):
        state = STATES.index(kind)
        driven = [(start_min, stop_row[first_stop])] if kind == "empty" else calls[route]
        track = tracks.setdefault(shuttle, [])
        track += [*((minute, stop, state) for minute, stop in driven), (end_min, stop_row[last_stop], _IDLE)]
    packed = []
    for track in tracks.values():
        minutes, stops, states = zip(*track, strict=True)
        # Rounding must not turn the clock back where one drive ends just as the next begins.
        packed.append({"times": list(accumulate(_seconds(minutes), max)), "stops": [*stops], "states": [*states]})
    return packed


def _route_calls(operations: Operations, stop_row: dict[str, int]) -> dict[str, list[tuple[float, int]]]:
    """(minute, stop row) of each route before its last stop. A wait for a rider is two calls at the same stop."""
    routes, replay = operations.result.design.routes, operations.replay
    board_min = dict(zip(replay.parties["id"].tolist(), replay.parties["board_min"].tolist(), strict=True))
    hops = np.array([stop_row[stop] for route in routes for hop in pairwise(route.stops) for stop in hop], dtype=int)
    hop_min = iter(operations.scenario.travel.between(hops[::2], hops[1::2])[0].tolist())
    calls: dict[str, list[tuple[float, int]]] = {}
    for route, clock in zip(routes, replay.routes["start_min"].tolist(), strict=True):
        calls[route.id] = []
        for turn, stop in enumerate(route.stops[:-1]):
            calls[route.id].append((clock, stop_row[stop]))
            if route.kind == Mode.PICKUP and (ready_min := board_min[route.parties[turn]]) > clock + SLACK_MIN:
                clock = ready_min
                calls[route.id].append((clock, stop_row[stop]))
            clock += next(hop_min)
    return calls
