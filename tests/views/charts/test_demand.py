from odmts.views.charts.demand import departure_counts, departures_sentence
from odmts.views.maps.demand import demand_layer
from tests.towns import street

TOWN = street({"a": 0, "b": 1, "c": 2, "d": 3}, ["a"], [("a", "b", 0, 3), ("c", "b", 1.9, 1), ("a", "b", 59, 8)])


def test_the_histogram_counts_riders_in_round_steps():
    counts = departure_counts(TOWN)
    assert counts[counts["riders"] > 0][["span", "riders"]].to_numpy().tolist() == [
        ["08:00 to 08:02", 4],
        ["08:58 to 09:00", 8],
    ]
    assert departures_sentence(counts) == "The busiest time is 08:58 to 09:00, with 8 riders leaving."


def test_stops_are_sized_by_riders_with_the_small_on_top():
    rows = demand_layer(TOWN, largest_px=20).data
    assert [(row["row"], row["radius"]) for row in rows] == [(1, 20), (0, 19.1), (2, 5.8), (3, 2)]
    assert rows[0]["tooltip"] == "b\n0 riders from here, 12 to here"
