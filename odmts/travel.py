"""Minutes and kilometres between stops. Stops are given by their row in the scenario's stop table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from odmts.parameters import TravelSettings
from odmts.support.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
KM_A_DEGREE = float(np.radians(EARTH_RADIUS_KM))


def great_circle_km(from_lat: ArrayLike, from_lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> Floats:
    """The haversine distance between points in degrees. Arguments broadcast."""
    lat_a, lon_a, lat_b, lon_b = (np.radians(degrees) for degrees in (from_lat, from_lon, to_lat, to_lon))
    chord = np.sin((lat_a - lat_b) / 2) ** 2 + np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_a - lon_b) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1))))


@dataclass(frozen=True, eq=False)
class TravelMatrix:
    """Square matrices over all stops. Minutes obey the triangle inequality; `repaired_pairs` had to be changed."""

    minutes: Floats
    km: Floats
    repaired_pairs: int = 0

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """(minutes, km) for arrays of stop rows that broadcast together."""
        pairs = np.asarray(origins), np.asarray(destinations)
        return self.minutes[pairs], self.km[pairs]


@dataclass(frozen=True, eq=False)
class GreatCircleTravel:
    """The great circle times a circuity factor, driven at one speed."""

    lat: Floats
    lon: Floats
    settings: TravelSettings

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """(minutes, km) for arrays of stop rows that broadcast together."""
        a, b = np.asarray(origins), np.asarray(destinations)
        km = great_circle_km(self.lat[a], self.lon[a], self.lat[b], self.lon[b]) * self.settings.circuity
        return km / self.settings.speed_kph * 60, km


@dataclass(frozen=True, eq=False)
class TravelWithStops:
    """Some `driving`, with `stop_min` more between any two different stops. The triangle inequality still holds."""

    driving: TravelMatrix | GreatCircleTravel
    stop_min: float

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """(minutes, km) for arrays of stop rows that broadcast together."""
        minutes, km = self.driving.between(origins, destinations)
        return minutes + self.stop_min * np.not_equal(origins, destinations), km


Travel = TravelMatrix | GreatCircleTravel | TravelWithStops
