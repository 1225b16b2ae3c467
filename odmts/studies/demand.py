"""Seeded variants of a scenario's demand, made from the trips of its period."""

import numpy as np

from odmts import limits
from odmts.arrays import Ints
from odmts.errors import InputError
from odmts.scenario import Scenario

SHIFT_MIN = 10


def scale_demand(scenario: Scenario, scale: float, seed: int) -> Scenario:
    """`scale` times the trips. For one seed, a larger scale holds the same trips as a smaller one, and more."""
    if scale == 1:
        return scenario
    trip_count = _trip_count(scenario)
    wanted = max(1, round(trip_count * scale))
    limits.TRIPS.check(wanted, "The scaled demand")
    random = np.random.default_rng(seed)
    rows = np.resize(random.permutation(trip_count), wanted)
    return _with_trips(scenario, rows, np.arange(wanted) >= trip_count, random)


def resample_demand(scenario: Scenario, seed: int, day: int, daily_spread: float = 0.0) -> Scenario:
    """Another day like this one: each trip is made a Poisson number of times, once on average.

    `daily_spread` is the standard deviation, as a share, of a factor that makes the whole day busier or quieter.
    """
    random = np.random.default_rng([seed, day])
    rows = draw_day(_trip_count(scenario), daily_spread, random)
    return _with_trips(scenario, rows, np.diff(rows, prepend=-1) == 0, random)


def draw_day(trip_count: int, daily_spread: float, random: np.random.Generator) -> Ints:
    """The rows of one day's trips, in order and with repeats. There is at least one."""
    level = random.gamma(daily_spread**-2, daily_spread**2) if daily_spread > 1e-6 else 1.0
    return np.sort(random.integers(trip_count, size=max(1, random.poisson(trip_count * level))))


def _trip_count(scenario: Scenario) -> int:
    if scenario.period_trips.empty:
        raise InputError(f"No trips leave in {scenario.period}. Choose another period.")
    return len(scenario.period_trips)


def _with_trips(scenario: Scenario, rows: Ints, is_repeat: np.ndarray, random: np.random.Generator) -> Scenario:
    """A repeat leaves up to `SHIFT_MIN` earlier or later. At the same instant it would always share a shuttle."""
    trips, period = scenario.period_trips.iloc[rows], scenario.period
    departure_min = trips["departure_min"].to_numpy()
    earliest_s = np.ceil(60 * np.maximum(departure_min - SHIFT_MIN, period.start_min))
    end_s = np.ceil(60 * np.minimum(departure_min + SHIFT_MIN, period.end_min))
    shifted_min = np.floor(earliest_s + random.random(len(rows)) * (end_s - earliest_s)) / 60
    copy_number = trips.groupby("trip_id").cumcount().to_numpy() + 1
    return scenario.replace(
        trips=trips.assign(
            trip_id=[f"{trip}#{number}" for trip, number in zip(trips["trip_id"], copy_number, strict=True)],
            departure_min=np.where(is_repeat, shifted_min, departure_min),
        )
    )
