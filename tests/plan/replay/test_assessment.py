import json

import pytest

from odmts import LineRules, Period
from odmts.plan.replay.assessment import assess
from odmts.plan.replay.journeys import replay_design, route_table
from odmts.plan.replay.shuttles import busy_shuttles, size_fleet_across
from odmts.result import Design, Route
from odmts.views.figures import FIGURES
from tests.plan.replay.worked_example import (
    STOPS,
    bus_only,
    direct_only,
    nobody,
    parties_of,
    worked_design,
    worked_scenario,
)
from tests.towns import street


def test_metrics_match_the_sums_by_hand():
    rider_min = (7 + 30 + 3) + 2 * (4 + 30 + 6) + (2 + 6) + 2 * 4 + 2
    assert assess(worked_scenario(), worked_design()).metrics == pytest.approx(
        {
            "riders": 7,
            "operating_cost": 172,
            "bus_cost": 20 * 4 * 2,
            "pickup_cost": 4,
            "dropoff_cost": 4,
            "direct_cost": 4,
            "cost_per_rider": 172 / 7,
            "rider_min": rider_min,
            "weighted_rider_time": 0.06 * rider_min,
            "mean_travel_min": rider_min / 7,
            "open_lines": 3,
            "bus_km": 80,
            "shuttle_km": 12,
            "shuttle_rides": 6,
            "riders_per_ride": 11 / 6,
            "riders_per_pickup": 2,
            "riders_per_dropoff": 2.5,
            "direct_rides": 2,
            "direct_riders": 2,
            "shuttle_transfer_riders": 2,
            "bus_riders": 3,
            **dict.fromkeys(["walk_riders", "riders_who_walk", "walk_min", "felt_min"], 0),
            "network_pieces": 1,
            "fleet_size": 2,
        }
    )


def test_the_late_dropoff_costs_a_shuttle():
    assessment = assess(worked_scenario(), worked_design())
    assert (len(assessment.schedules), len(assessment.replay["shuttles"]), assessment.replay["fleet_size"]) == (2, 3, 3)
    for schedules in (assessment.schedules, assessment.replay["shuttles"]):
        assert sorted(route for duty in schedules for route in duty) == ["back", "d1", "d2", "far", "near", "out"]
    assert assessment.warnings == []


@pytest.mark.parametrize(
    ("case", "fleet", "mean_min", "riders_per_ride"), [(bus_only, 0, 25, 0), (direct_only, 1, 32, 2), (nobody, 0, 0, 0)]
)
def test_edge_cases_give_plain_numbers(case, fleet, mean_min, riders_per_ride):
    assessment = assess(*case())
    for figures in (assessment.metrics, assessment.replay):
        assert (figures["fleet_size"], figures["mean_travel_min"]) == (fleet, mean_min)
        assert json.loads(json.dumps(figures, allow_nan=False)) == figures
    assert assessment.metrics["riders_per_ride"] == riders_per_ride


def test_a_network_in_pieces_gets_a_warning_unless_an_existing_line_joins_them():
    scenario = street(STOPS, "abyz", [("a", "b", 90, 1)])
    design = Design([("a", "b"), ("b", "a"), ("y", "z"), ("z", "y")], [], [])
    apart = assess(scenario, design)
    assert apart.metrics["network_pieces"] == 2
    assert apart.warnings == ["The bus network falls into 2 separate pieces, with no line between them: a, b; y, z."]
    assert assess(scenario.replace(line_rules=LineRules(existing=[("b", "y", 9)])), design).warnings == []
    unridden = scenario.replace(line_rules=LineRules(existing=[("y", "z", 9)]))
    assert assess(unridden, Design(design.lines[:2], [], [])).metrics["network_pieces"] == 1


def test_an_existing_line_is_free_and_takes_its_own_minutes():
    scenario, design = bus_only()
    rail = scenario.replace(line_rules=LineRules(existing=[("H", "K", 8)]))
    assessment = assess(rail, Design([], design.parties, design.routes))
    assert (assessment.metrics["operating_cost"], assessment.metrics["open_lines"]) == (0, 0)
    assert assessment.metrics["mean_travel_min"] == assessment.replay["mean_travel_min"] == 5 + 8


def test_every_figure_has_a_label_and_a_unit():
    assessment = assess(worked_scenario(), worked_design())
    assert set(FIGURES) == {*assessment.metrics, *assessment.replay, "objective", "lower_bound", "gap"} - {"shuttles"}
    values = {"operating_cost": 1250.4, "mean_travel_min": 18.64, "fleet_size": 1, "gap": 0.0123, "bus_cost": -5}
    texts = [FIGURES[name].format(value) for name, value in values.items()]
    assert texts == ["$1,250", "18.6 min", "1 shuttle", "1.2%", "\N{MINUS SIGN}$5"]


@pytest.mark.parametrize(("start_min", "fleets"), [(540, (2, 3)), (525, (3, 4))])
def test_one_fleet_serves_consecutive_periods(start_min, fleets):
    """The first period ends at 08:43 at y, which is 12 minutes from M."""
    later = street(STOPS, "HMK", [("M", "a", 0, 1)]).replace(period=Period(start_min, 600))
    later = later.replace(trips=later.trips.assign(departure_min=start_min))
    route = Route("d1", "direct", None, ["p0"], start_min, start_min + 16, ["M", "a"], 8, 1, [16])
    periods = [(worked_scenario(), worked_design()), (later, Design([], parties_of(later, ""), [route]))]
    assert size_fleet_across(periods) == fleets


def test_busy_shuttles_follow_the_clock():
    model = busy_shuttles(route_table(worked_design())).set_index("minute")["shuttles"]
    replayed = busy_shuttles(replay_design(worked_scenario(), worked_design()).routes).set_index("minute")["shuttles"]
    assert model[[480, 487, 500, 505, 520, 523]].tolist() == [1, 0, 0, 2, 2, 0]
    assert replayed[[500, 505, 520]].tolist() == [1, 1, 3]
    assert busy_shuttles(route_table(bus_only()[1])).empty
