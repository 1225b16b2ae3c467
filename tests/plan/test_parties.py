import pytest

import odmts
from odmts.plan.parties import form_parties
from tests.towns import street

STOPS = {"a": 0, "hub": 50, "b": 4}


def test_a_large_trip_splits_into_full_parties_and_a_remainder():
    parties = form_parties(street(STOPS, ["hub"], [("a", "b", 0, 7)], capacity=3))
    assert [(party.trip_id, party.passengers) for party in parties] == [("t0", 3), ("t0", 3), ("t0", 1)]


def test_the_period_includes_its_start_and_not_its_end():
    parties = form_parties(street(STOPS, ["hub"], [("a", "b", after, 1) for after in (-1, 0, 59.9, 60)]))
    assert [party.trip_id for party in parties] == ["t1", "t2"]


def test_merged_trips_leave_last_count_their_waits_and_split_by_capacity():
    trips = [("a", "b", 0, 2), ("a", "b", 2, 2), ("a", "b", 3, 1), ("b", "a", 1, 1)]
    scenario = street(STOPS, ["hub"], trips, capacity=3, merge_trips=True)
    assert [(p.trip_ids, p.trip_riders, p.departure_min, p.merge_wait_rider_min) for p in form_parties(scenario)] == [
        (["t3"], [1], 481, 0),
        (["t0", "t1"], [2, 1], 482, 4),
        (["t1"], [1], 482, 0),
        (["t2"], [1], 483, 0),
    ]
    assert odmts.solve(scenario).objective == pytest.approx(0.999 * 6 * 4 + 0.06 * (6 * 8 + 4))


@pytest.mark.parametrize(("share_direct", "shuttles"), [(False, 3), (True, 1)])
def test_a_direct_ride_takes_a_shuttle_for_each_rider_unless_shared(share_direct, shuttles):
    result = odmts.solve(street(STOPS, ["hub"], [("a", "b", 0, 3)]), share_direct=share_direct)
    assert result.metrics["fleet_size"] == len(result.routes) == shuttles
    assert result.objective == pytest.approx(0.999 * 4 * shuttles + 0.06 * 3 * 8)
