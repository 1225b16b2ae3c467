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
    listed, aboard, rider_min, felt_min, parameters = Counter(), Counter(), 0.0, 0.0, scenario.parameters
    zones = {zone["name"]: set(zone.get("stops", scenario.stop_labels)) for zone in data["network"]["zones"]}
    has_gaps = all("stops" in zone for zone in data["network"]["zones"])
    for party in data["parties"]:
        listed[party["trip_id"]] += party["passengers"]
        assert party["served"] or ((settings["turn_away"] or has_gaps) and not party["legs"])
        if party["served"]:
            minutes, walked_min = follow(scenario, data, trips.loc[party["trip_id"]], party["legs"])
            boarding_min = parameters.boarding_penalty_min * sum("walk_to" not in leg for leg in party["legs"])
            rider_min += party["passengers"] * minutes
            felt_min += party["passengers"] * (minutes + (parameters.walk_weight - 1) * walked_min + boarding_min)
        else:
            felt_min += party["passengers"] * settings["max_trip_min"]
        for leg in party["legs"]:
            for visit in range(leg.get("board", 0), leg.get("alight", 0)):
                aboard[leg["vehicle"], visit] += party["passengers"]
    assert listed == trips["passengers"].to_dict()
    seats = {"shuttle": scenario.parameters.capacity, "bus": settings["bus_seats"]}
    assert all(riders <= seats[vehicles[vehicle]["kind"]] for (vehicle, _), riders in aboard.items())

    expected = {"served_riders": sum(party["passengers"] for party in data["parties"] if party["served"])}
    expected |= {"mean_travel_min": rider_min / max(expected["served_riders"], 1), "operating_cost": 0}
    expected["mean_felt_min"] = felt_min / listed.total()
    for kind in seats:
        tracks = [vehicle["visits"] for vehicle in vehicles if vehicle["kind"] == kind]
        shifts = [(track[0][1], track[-1][2]) for track in tracks]
        hours, km = sum(end - start for start, end in shifts) / 60, sum(driven_km(scenario, each) for each in tracks)
        expected |= {f"{kind}_hours": hours, f"{kind}_km": km, f"{kind}_fleet": most_at_once(shifts)}
        expected["operating_cost"] += hours * data["rates"][f"{kind}_per_hour"] + km * data["rates"][f"{kind}_per_km"]
        least_min = min(settings["least_shift_min"], 60 * scenario.period.hours)
        assert all(end - start >= least_min - EPSILON for start, end in shifts)
        assert all(start >= scenario.period.start_min - settings["stop_min"] for start, _ in shifts)
    for name, stops in zones.items():
        tracks = [vehicle["visits"] for vehicle in vehicles if vehicle.get("zone") == name]
        assert {visit[0] for track in tracks for visit in track} <= stops
        assert most_at_once([(track[0][1], track[-1][2]) for track in tracks]) <= data["fleets"][name]
    hops = {hop for line in data["network"]["lines"] for hop in line_hops(line["stops"])}
    for vehicle, visit in aboard:
        here, there = (stop for stop, *_ in vehicles[vehicle]["visits"][visit : visit + 2])
        assert vehicles[vehicle]["kind"] == "shuttle" or (here, there) in hops
    assert {name: data["figures"][name] for name in expected} == pytest.approx(expected)


def most_at_once(shifts):
    return max((sum(start <= now < end - EPSILON for start, end in shifts) for now, _ in shifts), default=0)


def line_hops(stops):
    return pairwise(stops if stops[0] == stops[-1] else stops + stops[-2::-1])


def driven_km(scenario, visits):
    assert all(arrives <= leaves + EPSILON for _, arrives, leaves in visits)
    total_km = 0.0
    for (origin, _, leaves), (destination, arrives, _) in pairwise(visits):
        minutes, km = drive(scenario, origin, destination)
        assert leaves + minutes <= arrives + EPSILON
        total_km += km
    return total_km


def follow(scenario, data, trip, legs):
    """The minutes that a party's legs take, and those of them on foot."""
    walked_min, has_ridden = 0.0, False
    assert not any("walk_to" in leg and "walk_to" in following for leg, following in pairwise(legs))
    stop, clock, settings = trip["origin"], trip["departure_min"], data["settings"]
    for leg in legs:
        if "walk_to" in leg:
            places = scenario.stops.set_index("stop_id").loc[[stop, leg["walk_to"]], ["stop_lat", "stop_lon"]]
            km = great_circle_km(*places.to_numpy().ravel())
            assert 1000 * km <= scenario.parameters.max_walk_m
            minutes = 60 * km / scenario.parameters.walk_kph
            stop, clock, walked_min = leg["walk_to"], clock + minutes, walked_min + minutes
            continue
        if "existing_to" in leg:
            assert leg["leave_min"] >= clock + scenario.parameters.bus_wait_min - EPSILON
            clock = (
                leg["leave_min"]
                + {(a, b): took for a, b, took in data["network"]["existing"]}[stop, leg["existing_to"]]
            )
            stop, has_ridden = leg["existing_to"], True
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
        if has_ridden and vehicle["kind"] == "bus":
            assert clock + settings["transfer_min"] <= boarding[2] + EPSILON
        (stop, clock), has_ridden = alighting[:2], True
    assert stop == trip["destination"]
    return clock - trip["departure_min"], walked_min
