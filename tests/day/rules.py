"""The rules of a day, checked on its JSON alone by following every vehicle and every party."""

from collections import Counter
from itertools import pairwise

import pytest

from odmts.travel import great_circle_km

EPSILON = 1e-6


def drive(scenario, origin, destination):
    return [
        float(values[0]) for values in scenario.driving.between(*map(scenario.stop_rows, ([origin], [destination])))
    ]


def check_day(day):
    scenario, data = day.scenario, day.to_dict()
    vehicles, settings, trips = data["vehicles"], data["settings"], scenario.period_trips.set_index("trip_id")
    listed, aboard, rider_min = Counter(), Counter(), 0.0
    for party in data["parties"]:
        listed[party["trip_id"]] += party["passengers"]
        assert party["served"] or (settings["turn_away"] and not party["legs"])
        if party["served"]:
            rider_min += party["passengers"] * follow(scenario, data, trips.loc[party["trip_id"]], party["legs"])
        for leg in party["legs"]:
            for visit in range(leg.get("board", 0), leg.get("alight", 0)):
                aboard[leg["vehicle"], visit] += party["passengers"]
    assert listed == trips["passengers"].to_dict()
    seats = {"shuttle": scenario.parameters.capacity, "bus": settings["bus_seats"]}
    assert all(riders <= seats[vehicles[vehicle]["kind"]] for (vehicle, _), riders in aboard.items())

    expected = {"served_riders": sum(party["passengers"] for party in data["parties"] if party["served"])}
    expected |= {"mean_travel_min": rider_min / max(expected["served_riders"], 1), "operating_cost": 0}
    for kind in seats:
        tracks = [vehicle["visits"] for vehicle in vehicles if vehicle["kind"] == kind]
        shifts = [(track[0][1], track[-1][2]) for track in tracks]
        hours, km = sum(end - start for start, end in shifts) / 60, sum(driven_km(scenario, each) for each in tracks)
        fleet = max((sum(start <= now < end - EPSILON for start, end in shifts) for now, _ in shifts), default=0)
        expected |= {f"{kind}_hours": hours, f"{kind}_km": km, f"{kind}_fleet": fleet}
        expected["operating_cost"] += hours * data["rates"][f"{kind}_per_hour"] + km * data["rates"][f"{kind}_per_km"]
        if kind == "shuttle":
            least_min = min(settings["least_shift_min"], 60 * scenario.period.hours)
            assert fleet <= data["shuttles"]
            assert all(end - start >= least_min - EPSILON for start, end in shifts)
        else:
            assert {visit[0] for track in tracks for visit in track} <= set(scenario.hubs)
    assert {name: data["figures"][name] for name in expected} == pytest.approx(expected)


def driven_km(scenario, visits):
    assert all(arrives <= leaves + EPSILON for _, arrives, leaves in visits)
    total_km = 0.0
    for (origin, _, leaves), (destination, arrives, _) in pairwise(visits):
        minutes, km = drive(scenario, origin, destination)
        assert leaves + minutes <= arrives + EPSILON
        total_km += km
    return total_km


def follow(scenario, data, trip, legs):
    """The minutes that a party's legs take."""
    stop, clock, settings = trip["origin"], trip["departure_min"], data["settings"]
    for leg in legs:
        if "walk_to" in leg:
            places = scenario.stops.set_index("stop_id").loc[[stop, leg["walk_to"]], ["stop_lat", "stop_lon"]]
            km = great_circle_km(*places.to_numpy().ravel())
            assert 1000 * km <= scenario.parameters.max_walk_m
            stop, clock = leg["walk_to"], clock + 60 * km / scenario.parameters.walk_kph
            continue
        if "existing_to" in leg:
            assert leg["leave_min"] == pytest.approx(clock + scenario.parameters.bus_wait_min)
            clock = leg["leave_min"] + scenario.line_rules.existing_min[stop, leg["existing_to"]]
            stop = leg["existing_to"]
            continue
        vehicle = data["vehicles"][leg["vehicle"]]
        boarding, alighting = vehicle["visits"][leg["board"]], vehicle["visits"][leg["alight"]]
        assert leg["board"] < leg["alight"]
        assert boarding[0] == stop
        boards = max(clock, boarding[1])
        doors_open = boards if vehicle["kind"] == "shuttle" else boarding[1]
        assert max(boards, doors_open + settings["stop_min"]) <= boarding[2] + EPSILON
        assert alighting[1] + settings["stop_min"] <= alighting[2] + EPSILON
        if settings["turn_away"] and vehicle["kind"] == "shuttle":
            alone_min = drive(scenario, stop, alighting[0])[0] + settings["stop_min"]
            assert boards - clock <= settings["max_wait_min"] + EPSILON
            assert alighting[1] - boards <= (1 + scenario.parameters.max_detour) * alone_min + EPSILON
        stop, clock = alighting[:2]
    assert stop == trip["destination"]
    return clock - trip["departure_min"]
