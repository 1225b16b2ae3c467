"""A day of made-up trips between a city's stops, from a gravity model."""

import numpy as np
import pandas as pd

from odmts.examples.city import Block, City
from odmts.period import Period
from odmts.support.arrays import Bools, Floats, Ints
from odmts.travel import great_circle_km

SHORTEST_TRIP_KM = 0.9
PEAK_SPREAD_MIN = 45
HUB_PULL = 4
BELL_EVERY_MIN = 30
MEAN_SLACK_MIN = 2
ALLOWED_MIN, ALLOWED_MIN_PER_KM = 8, 3


def make_trips(city: City) -> pd.DataFrame:
    """The trips of every block of the day, in order of departure."""
    # RandomState's streams are frozen, so that every NumPy release makes the same trips.
    random = np.random.RandomState(city.seed)
    lat, lon = (city.stops[column].to_numpy() for column in ("stop_lat", "stop_lon"))
    apart_km = great_circle_km(lat[:, None], lon[:, None], lat, lon)
    homes = _density(city, "homes")
    pair_weights = []
    for group in city.groups:
        nearness = np.exp(-apart_km / group.reach_km) * (apart_km >= SHORTEST_TRIP_KM)
        draw = nearness * sum(pull * _density(city, kind) for kind, pull in group.pulls.items())
        pair_weights.append(group.share * homes[:, None] * draw / draw.sum(axis=1, keepdims=True))
    weights = np.array(pair_weights)
    trips = pd.concat(_block_trips(city, block, weights, apart_km, random) for block in city.blocks)
    trips = trips.sort_values("departure_min", kind="stable", ignore_index=True)
    return trips.assign(trip_id=[f"T{number}" for number in range(1, len(trips) + 1)])


def _density(city: City, kind: str) -> Floats:
    """Each stop's share of the homes, jobs, classes or shops: sites, a mound at each centre, and a thin even spread."""
    stops = city.stops
    density = np.full(len(stops), 1 / len(stops))
    for site in city.sites:
        if site.kind == kind:
            density[great_circle_km(stops["stop_lat"], stops["stop_lon"], *site.point).argmin()] += site.weight
    for centre in city.centres:
        if centre.kind == kind:
            away_km = great_circle_km(stops["stop_lat"], stops["stop_lon"], *centre.point)
            mound = np.exp(-((away_km / centre.radius_km) ** 2) / 2) * np.where(stops["is_hub"], HUB_PULL, 1)
            density += centre.weight * mound / mound.sum()
    return np.asarray(density / density.sum())


def _block_trips(
    city: City, block: Block, weights: Floats, apart_km: Floats, random: np.random.RandomState
) -> pd.DataFrame:
    """`weights[group, home, place]` says how likely each round trip is."""
    group, home, place = np.unravel_index(_draw(weights.ravel(), block.trips, random), weights.shape)
    from_home = random.random_sample(block.trips) < block.share_from_home
    period = Period.parse(block.period)
    minutes = np.arange(period.start_min * 60, period.end_min * 60) / 60
    busyness = 0.6 + np.exp(-(((minutes - block.peak_hour * 60) / PEAK_SPREAD_MIN) ** 2) / 2)
    departure_min = minutes[_draw(busyness, block.trips, random)]
    passengers = 1 + _draw(np.array(city.party_size_shares), block.trips, random)
    timed_min = _timed_by_a_bell(departure_min, from_home, apart_km[home, place], random)
    is_timed = random.random_sample(block.trips) < np.array([each.share_on_the_clock for each in city.groups])[group]
    is_timed &= (period.start_min <= timed_min) & (timed_min < period.end_min)
    stop_ids = city.stops["stop_id"].to_numpy()
    return pd.DataFrame(
        {
            "origin": stop_ids[np.where(from_home, home, place)],
            "destination": stop_ids[np.where(from_home, place, home)],
            "departure_min": np.where(is_timed, timed_min, departure_min),
            "passengers": passengers,
            "group": [city.groups[number].name for number in group],
        }
    )


def _timed_by_a_bell(wished_min: Floats, from_home: Bools, km: Floats, random: np.random.RandomState) -> Floats:
    """Shifts and classes start and end on the half hour. Riders leave home in time for one, or go back just after."""
    slack_min = random.exponential(MEAN_SLACK_MIN, len(km))
    before_bell_min = np.where(from_home, ALLOWED_MIN + ALLOWED_MIN_PER_KM * km + slack_min, -slack_min)
    bell_min = np.round((wished_min + before_bell_min) / BELL_EVERY_MIN) * BELL_EVERY_MIN
    return np.asarray(np.round((bell_min - before_bell_min) * 60) / 60)


def _draw(weights: Floats, count: int, random: np.random.RandomState) -> Ints:
    return random.choice(len(weights), count, p=weights / weights.sum())
