import pytest

from odmts.plan.replay.assessment import assess
from odmts.plan.replay.journeys import replay_design
from odmts.result import Design, Party, Route
from tests.plan.replay.worked_example import STOPS, parties_of, worked_design, worked_scenario
from tests.towns import street


def test_each_party_is_followed_to_its_door():
    parties = replay_design(worked_scenario(), worked_design()).parties
    assert parties["last_hub_min"].dropna().tolist() == [517, 517, 507, 500]
    assert parties["arrival_min"].tolist() == [519, 523, 523, 523, 502]
    assert parties["travel_min"].tolist() == [39, 40, 18, 4, 2]
    assert parties["wait_min"].tolist() == [10, 10, 10, 0, 0]
    assert parties["transfers"].tolist() == [3, 3, 1, 0, 0]
    assert parties["late"].tolist() == [True, True, False, False, False]


def test_only_dropoffs_move_and_they_move_both_ways():
    routes = replay_design(worked_scenario(), worked_design()).routes.set_index("id")
    moved = routes.loc[routes["delay_min"] != 0, ["start_min", "end_min", "delay_min"]]
    assert moved.T.to_dict("list") == {"out": [517, 523, 5], "back": [500, 502, -5]}


def test_figures_count_riders_rather_than_parties():
    assert replay_design(worked_scenario(), worked_design()).figures() == pytest.approx(
        {
            "mean_travel_min": 147 / 7,
            "median_travel_min": 18,
            "p90_travel_min": 40,
            "mean_wait_min": 40 / 7,
            "mean_drive_min": 106 / 7,
            "mean_detour_min": 41 / 7,
            "detour_ratio": 147 / 106,
            "mean_transfers": 10 / 7,
            "late_riders": 3,
        }
    )


def test_the_second_party_waits_for_a_shared_pickup():
    """The shuttle leaves a at 08:00 and reaches b at 08:02, a minute after that party is ready."""
    scenario = street(STOPS, "H", [("a", "H", 0, 1), ("b", "H", 1, 1)], hub_wait_min=0)
    routes = [
        Route("in", "pickup", "H", ["p0", "p1"], 480, 486, ["a", "b", "H"], 3, 2, [6, 5]),
        Route("out0", "dropoff", "H", ["p0"], 486, 486, ["H", "H"], 0, 1, [0]),
        Route("out1", "dropoff", "H", ["p1"], 485, 485, ["H", "H"], 0, 1, [0]),
    ]
    parties = replay_design(scenario, Design([], parties_of(scenario, "H", "H"), routes)).parties
    assert parties[["board_min", "wait_min", "travel_min", "transfers"]].values.tolist() == [
        [480, 0, 6, 0],
        [482, 1, 5, 0],
    ]
    assert not parties["late"].any(), "there is no shuttle to miss at one's own destination"


def test_merged_trips_keep_their_own_departures():
    scenario = street(STOPS, "H", [("a", "b", 0, 2), ("a", "b", 2, 1)], merge_trips=True, share_direct=True)
    party = Party("p", "t0", 3, [], "a", "b", 482, ["t0", "t1"], [2, 1], 4.0)
    design = Design([], [party], [Route("r", "direct", None, ["p"], 482, 484, ["a", "b"], 1, 3, [2])])
    trips = replay_design(scenario, design).trips
    assert trips["travel_min"].tolist() == [4, 2]
    assert trips["wait_min"].tolist() == pytest.approx([2, 0])
    assessment = assess(scenario, design)
    assert assessment.metrics["mean_travel_min"] == assessment.replay["mean_travel_min"] == pytest.approx(10 / 3)
