import pickle

import numpy as np
import pandas as pd
import pytest

from odmts import InputError, LineRules, Scenario, TooLargeError
from odmts.travel import TravelMatrix
from tests.towns import street

TOWN = street({"a": 0, "b": 1, "c": 2}, ["a"], [("a", "b", 0, 1), ("b", "c", 5, 2)])


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("stops", "stop_id", "a", "stops table, position 1: stop_id is 'a'. An earlier row"),
        ("stops", "stop_id", None, "Give every row an id"),
        ("stops", "stop_lat", np.nan, "stop_lat is nan"),
        ("stops", "stop_lon", 200, "stop_lon is 200"),
        ("stops", "is_hub", "no", "is_hub is 'no'"),
        ("trips", "trip_id", "t0", "trip_id is 't0'. An earlier row"),
        ("trips", "origin", "z", "origin is 'z'. No stop has this id"),
        ("trips", "departure_min", np.nan, "departure_min is nan"),
        ("trips", "departure_min", "08:00", "departure_min is '08:00'"),
        ("trips", "passengers", -1, "passengers is -1"),
        ("trips", "passengers", 1.5, "passengers is 1.5"),
        ("trips", "passengers", 10**9, "from 1 to 10,000"),
    ],
)
def test_a_broken_value_is_named(table, column, value, message):
    broken = getattr(TOWN, table).astype({column: object})
    broken.loc[1, column] = value
    with pytest.raises(InputError, match=message) as raised:
        TOWN.replace(**{table: broken})
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_numbers_as_ids_become_text():
    stops = pd.DataFrame({"stop_id": [1, 2], "stop_lat": 45, "stop_lon": [7, 7.1], "is_hub": [1, 0]})
    trips = pd.DataFrame({"trip_id": [5], "origin": 1.0, "destination": 2, "departure_min": 480, "passengers": 2.0})
    scenario = Scenario("Numbers", stops, trips)
    assert scenario.hubs == ["1"]
    assert scenario.trips.iloc[0].tolist() == ["5", "1", "2", 480, 2, ""]


def test_limits_hold_for_tables_too():
    stops = pd.DataFrame({"stop_id": range(201), "stop_lat": 45, "stop_lon": 7, "is_hub": True})
    with pytest.raises(TooLargeError, match="200 hubs"):
        TOWN.replace(stops=stops)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"matrix": TravelMatrix(np.zeros((2, 2)), np.zeros((2, 2)))}, "each of the 3 stops"),
        ({"matrix": TravelMatrix(np.full((3, 3), np.nan), np.zeros((3, 3)))}, "a number of 0 or more"),
        ({"trips": TOWN.trips.drop(columns="origin")}, "no column origin"),
        ({"period": "06:00-10:00"}, "period must be a Period"),
        ({"line_rules": LineRules(banned=(("a", "b"),))}, "b is not a hub"),
    ],
)
def test_other_flaws_are_named(change, message):
    with pytest.raises(InputError, match=message):
        TOWN.replace(**change)


def test_a_variant_shares_the_checked_tables_but_nothing_derived():
    before, variant = TOWN.fingerprint, TOWN.replace(capacity=5)
    assert variant.trips is TOWN.trips
    assert variant.fingerprint != before
