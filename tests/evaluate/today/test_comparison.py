import json

import pytest

import odmts
from odmts import InputError, LineRules, Period
from odmts.evaluate.today import assess_today, compare_with_today, typed_baseline
from odmts.parameters import TravelSettings
from odmts.views.words import today as today_words
from tests.evaluate.today.riders import riders_between
from tests.inputs.gtfs.feeds import make_feed
from tests.towns import random_town


@pytest.fixture(scope="module")
def town():
    """Hubs at km 0 and 8, with a dear shuttle and a bus each way: 7.5 minutes' wait, and 2 minutes a km.

    Today the four trips take 20, 24 and 50 minutes, and the last is not served.
    """
    trips = [(0, 8, "08:00", 1), (0, 8, "07:56", 2), (0, 8, "07:30", 5), (8, 0, "08:00", 2)]
    scenario = riders_between(trips, "07:00-09:00").replace(
        travel_settings=TravelSettings(speed_kph=30, circuity=1),
        line_rules=LineRules(forced=(("0", "8"), ("8", "0"))),
        shuttle_cost_per_km=10,
        bus_cost_per_km=0.125,
    )
    return scenario, assess_today(scenario, make_feed({"t": "A 08:00, C 08:20"})), odmts.solve(scenario)


def test_three_systems_for_the_same_riders(town):
    comparison = compare_with_today(*town)
    assert comparison.systems["today"][:2] == pytest.approx((24, (20 + 2 * 24 + 5 * 50) / 8))
    assert comparison.systems["design"] == pytest.approx((16, 23.5, 23.5, 5 / 8, 2 / 8, 1 / 8))
    assert comparison.systems["shuttles_only"] == pytest.approx((800, 16, None, 1, 0, 0))
    assert json.loads(json.dumps(comparison.to_dict()))["riders_by_outcome"] == {"ride": 8, "no_connection": 2}


def test_the_comparison_in_words(town):
    comparison = compare_with_today(*town)
    assert today_words.headline(comparison) == (
        "The design costs 33% less than today's network, and its mean trip is 16.3 min shorter than today's. "
        "62% of riders arrive sooner, and 12% later."
    )
    assert today_words.served_sentence(town[1]).startswith("Today's network cannot serve 2 of the 10 riders.")
    assert list(today_words.side_by_side(comparison).loc["Cost for each rider served"]) == ["$3.00", "$1.60", "$80.00"]
    assert today_words.group_table(comparison).iloc[0, :3].tolist() == ["No group", "8", "39.8 min"]


def test_parties_that_share_direct_rides_need_fewer_shuttles(town):
    scenario, today, _ = town
    shuttles_only = compare_with_today(scenario.replace(share_direct=True), today).systems["shuttles_only"]
    assert shuttles_only.cost == pytest.approx(5 * 80)


def test_where_today_serves_nobody_only_costs_compare(town):
    scenario, _, result = town
    comparison = compare_with_today(scenario, assess_today(scenario, make_feed({"t": "A 08:00, B 08:20"})), result)
    assert comparison.systems["design"] == pytest.approx((16, None, None, None, None, None))
    assert today_words.headline(comparison).endswith("$24.00, and serves none of these trips.")


@pytest.mark.parametrize("merge_trips", [False, True])
def test_against_typed_figures_the_design_has_its_replayed_mean_and_no_shares(merge_trips):
    scenario = random_town(5, stop_count=8, hub_count=4, trip_count=30, merge_trips=merge_trips, shuttle_cost_per_km=3)
    result = odmts.solve(scenario)
    design = compare_with_today(scenario, typed_baseline(scenario, cost=900, mean_travel_min=30), result).systems[
        "design"
    ]
    assert result.replay["mean_travel_min"] != pytest.approx(result.metrics["mean_travel_min"])
    assert design.mean_travel_min == pytest.approx(result.replay["mean_travel_min"])
    assert design.model_mean_travel_min == pytest.approx(result.metrics["mean_travel_min"])
    assert design.better_share is None


def test_a_result_or_baseline_for_something_else_is_refused(town):
    scenario, today, result = town
    with pytest.raises(InputError, match="The result is for other trips"):
        compare_with_today(scenario.replace(trips=scenario.trips.assign(passengers=1)), today, result)
    later = scenario.replace(period=Period.parse("08:00-09:00"))
    with pytest.raises(InputError, match="The result is for 07:00-09:00, not 08:00-09:00"):
        compare_with_today(later, today, result)
    with pytest.raises(InputError, match="Today's figures are for 07:00-09:00"):
        compare_with_today(later, today)
