"""Pairing a result with the scenario that it was solved for."""

import math
from collections import Counter
from itertools import chain

from odmts.day.day import Day
from odmts.day.settings import DayOptions
from odmts.day.simulation import as_solved, fleets_for
from odmts.errors import InputError
from odmts.plan.replay.metrics import drive_totals, measure_design, objective_of
from odmts.plan.replay.operations import Operations
from odmts.result import Result
from odmts.scenario import Scenario

SAME_DEPARTURE_MIN = 0.01
SAME_WITHIN_SHARE = 1e-6
DAMAGED = "This result is damaged: its parts do not fit together. Solve the scenario again."


class _MismatchError(Exception):
    """The way in which a scenario differs from the one that was solved."""


def checked_operations(scenario: Scenario, result: Result) -> Operations:
    """The result on the scenario, under the result's own period, parameters, hubs and line rules.

    The stops, trips and travel times must be those that were solved. Names may have changed since.
    """
    try:
        _check_stops(scenario, result)
        solved = as_solved(scenario, result)
        _check_trips(solved, result)
        operations = Operations(solved, result)
        _check_figures(operations)
        _check_fleet(operations)
    except _MismatchError as cause:
        raise InputError(
            f"This result does not belong to the scenario {scenario.name!r}: {cause}. It was solved for "
            f"{result.scenario_name!r}. Give that scenario as it was then, or solve this one again."
        ) from None
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(DAMAGED) from error
    return operations


def checked_day(operations: Operations, day: Day | None) -> Day:
    """The day if it was simulated for this design, and the day under the default options if none is given."""
    if day is None:
        return fleets_for(operations.scenario, [operations.result], DayOptions()).chosen(DayOptions())
    lines = set(zip(day.runs["origin"], day.runs["destination"], strict=True))
    if (
        day.scenario.model_fingerprint != operations.scenario.model_fingerprint
        or not day.has_design
        or not lines <= set(operations.result.design.lines)
    ):
        raise InputError("This day was simulated for another scenario or design. Simulate this result, as it is.")
    return day


def _check_stops(scenario: Scenario, result: Result) -> None:
    used = {*result.hubs, *(stop for route in result.design.routes for stop in route.stops)}
    if unknown := used - scenario.stop_labels.keys():
        raise _MismatchError(f"it uses stop {min(unknown)!r}, which the scenario does not have")


def _check_trips(scenario: Scenario, result: Result) -> None:
    columns = ["trip_id", "origin", "destination", "passengers", "departure_min"]
    trips = list(scenario.period_trips[columns].itertuples(index=False))
    asked: Counter[tuple[str, str, str]] = Counter()
    served: Counter[tuple[str, str, str]] = Counter()
    for trip_id, origin, destination, riders, _ in trips:
        asked[trip_id, origin, destination] += riders
    for party in result.design.parties:
        for trip_id, riders in zip(party.trip_ids, party.trip_riders, strict=True):
            served[trip_id, party.origin, party.destination] += riders
    if served.total() != asked.total():
        raise _MismatchError(f"it serves {served.total():,} riders in {result.period}, not {asked.total():,}")
    if differing := served - asked:
        raise _MismatchError(f"its trip {min(differing)[0]!r} has other stops or riders, or is not in the scenario")
    departure_min = {trip[0]: trip[-1] for trip in trips}
    for party in result.design.parties:
        # Merged trips leave at the latest of their departures, which may be that of a trip in a sibling party.
        wait_min = party.departure_min - max(departure_min[trip_id] for trip_id in party.trip_ids)
        longest_wait_min = result.parameters.bucket_min if result.parameters.merge_trips else 0
        if not -SAME_DEPARTURE_MIN <= wait_min <= longest_wait_min + SAME_DEPARTURE_MIN:
            raise _MismatchError(f"its trip {party.trip_id!r} leaves at another time")


def _check_figures(operations: Operations) -> None:
    scenario, result = operations.scenario, operations.result
    _, km = drive_totals(scenario, result.design.routes)
    measured = measure_design(scenario, result.design) | {"shuttle_km": km}
    # A figure that was declared after the result was stored counts something that it did not have.
    pairs = [(value, result.metrics.get(name, 0)) for name, value in measured.items()]
    pairs.append((objective_of(scenario.parameters, measured), result.objective))
    pairs += [(value, result.replay[name]) for name, value in operations.replay.figures().items()]
    if not all(math.isclose(*pair, rel_tol=SAME_WITHIN_SHARE, abs_tol=1e-6) for pair in pairs):
        raise _MismatchError("its figures do not follow from the scenario's travel times and distances")


def _check_fleet(operations: Operations) -> None:
    result, routes = operations.result, operations.replay.routes
    driven = sorted(routes["id"][routes["needs_shuttle"]])
    for figures, schedules in ((result.metrics, result.schedules), (result.replay, result.replay["shuttles"])):
        if figures["fleet_size"] != len(schedules) or sorted(chain.from_iterable(schedules)) != driven:
            raise InputError(DAMAGED)
