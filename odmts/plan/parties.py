"""Trips become parties: riders who travel together and fit in one shuttle."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from odmts.result import Party
from odmts.scenario import Scenario
from odmts.support.arrays import Floats, Ints
from odmts.support.garbage import paused_collector

SLACK = 1e-9


class _Trip(NamedTuple):
    departure_min: float
    id: str
    origin: str
    destination: str
    passengers: int


def time_buckets(scenario: Scenario, minutes: Floats) -> Ints:
    return np.floor((minutes - scenario.period.start_min) / scenario.parameters.bucket_min + SLACK).astype(np.int64)


@paused_collector()
def form_parties(scenario: Scenario) -> list[Party]:
    """The period's parties in order of departure, all riding direct so far."""
    table, capacity = scenario.period_trips.sort_values("departure_min", kind="stable"), scenario.parameters.capacity
    columns = ("departure_min", "trip_id", "origin", "destination", "passengers")
    trips = list(map(_Trip, *(table[column].tolist() for column in columns)))
    if not scenario.parameters.merge_trips:
        loads = ((trip, min(left, capacity)) for trip in trips for left in range(int(trip.passengers), 0, -capacity))
        return [
            Party(f"p{number}", trip, riders, [], origin, destination, float(departure_min), [trip], [riders], 0.0)
            for number, ((departure_min, trip, origin, destination, _), riders) in enumerate(loads, 1)
        ]

    alike: dict[tuple[str, str, int], list[_Trip]] = defaultdict(list)
    buckets = time_buckets(scenario, table["departure_min"].to_numpy(dtype=float))
    for trip, bucket in zip(trips, buckets.tolist(), strict=True):
        alike[trip.origin, trip.destination, bucket].append(trip)
    parties: list[Party] = []
    for batch in sorted(alike.values(), key=lambda batch: batch[-1].departure_min):
        last = batch[-1]
        for load in _fill_shuttles(batch, capacity):
            trip_riders = [riders for _, riders in load]
            party = Party(
                id=f"p{len(parties) + 1}",
                trip_id=load[0][0].id,
                passengers=sum(trip_riders),
                hubs=[],
                origin=last.origin,
                destination=last.destination,
                departure_min=float(last.departure_min),
                trip_ids=[trip.id for trip, _ in load],
                trip_riders=trip_riders,
                merge_wait_rider_min=sum(riders * (last.departure_min - trip.departure_min) for trip, riders in load),
            )
            parties.append(party)
    return parties


def _fill_shuttles(trips: list[_Trip], capacity: int) -> Iterator[list[tuple[_Trip, int]]]:
    """Split riders into full loads and a remainder. A load says how many riders come from each trip."""
    load: list[tuple[_Trip, int]] = []
    free_seats = capacity
    for trip in trips:
        waiting = int(trip.passengers)
        while waiting:
            boarding = min(waiting, free_seats)
            load.append((trip, boarding))
            waiting, free_seats = waiting - boarding, free_seats - boarding
            if not free_seats:
                yield load
                load, free_seats = [], capacity
    if load:
        yield load
