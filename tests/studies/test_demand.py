from itertools import pairwise

import numpy as np
import pytest

from odmts import Period
from odmts.inputs.folder import scenario_from_zip, scenario_to_zip
from odmts.studies.demand import draw_day, resample_demand, scale_demand
from tests.towns import random_town

TOWN = random_town(1, trip_count=200, minutes=60)


def test_a_larger_scale_holds_the_trips_of_a_smaller_one():
    scaled = [scale_demand(TOWN, scale, seed=3).period_trips for scale in (0.25, 0.5, 1.5, 2.5)]
    assert list(map(len, scaled)) == [50, 100, 300, 500]
    for smaller, larger in pairwise(scaled):
        assert larger[: len(smaller)].equals(smaller)
    assert scale_demand(TOWN, 1, seed=3) is TOWN


@pytest.mark.parametrize(
    "variant", [scale_demand(TOWN, 2, 0), resample_demand(TOWN, 0, 1)], ids=["scaled", "resampled"]
)
def test_a_repeat_is_the_same_trip_at_another_time_within_the_period(variant):
    trips = variant.trips
    sources = TOWN.trips.set_index("trip_id").loc[trips["trip_id"].str.partition("#")[0]].reset_index()
    same = ["origin", "destination", "passengers"]
    assert trips[same].equals(sources[same])
    shift_min = (trips["departure_min"] - sources["departure_min"]).abs()
    assert shift_min[~trips["trip_id"].str.endswith("#1")].median() > 10
    assert (shift_min[trips["trip_id"].str.endswith("#1")] == 0).all()
    assert trips["trip_id"].is_unique
    assert len(variant.period_trips) == len(trips)
    assert scenario_from_zip(scenario_to_zip(variant)).fingerprint == variant.fingerprint


def test_repeats_keep_the_peak_and_stay_in_their_part_of_a_long_period():
    departure_min = np.r_[np.linspace(480, 490, 100), np.linspace(500, 1079, 100)]
    town = TOWN.replace(trips=TOWN.trips.assign(departure_min=departure_min), period=Period(480, 1080))
    trips = scale_demand(town, 20, 0).trips
    assert (trips["departure_min"] <= 490).mean() == pytest.approx(0.5, abs=0.01)
    assert trips["departure_min"][trips["trip_id"].str.startswith("t0#")].max() <= 490


def test_days_are_seeded_and_vary_as_stated():
    assert len({resample_demand(TOWN, *draw).fingerprint for draw in [(0, 1), (0, 1), (0, 2), (1, 1)]}) == 3
    random = np.random.default_rng(0)
    for spread, deviation in ((0, 200**0.5), (0.3, (200 + 60**2) ** 0.5)):
        counts = [len(draw_day(200, spread, random)) for _ in range(2000)]
        assert np.mean(counts) == pytest.approx(200, abs=deviation / 10)
        assert np.std(counts) == pytest.approx(deviation, rel=0.06)
