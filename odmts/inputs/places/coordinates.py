"""Coordinates: reading them, telling when they are wrong, and finding what lies nearest."""

from typing import NamedTuple, Self

import numpy as np
import pyarrow.compute as pc

from odmts.errors import InputError
from odmts.inputs import plausibility
from odmts.inputs.cells.values import parse_numbers, plain_numbers
from odmts.inputs.formats.table import Table
from odmts.inputs.plausibility import FAR_OFF_KM
from odmts.support.arrays import Bools, Floats, Ints
from odmts.travel import EARTH_RADIUS_KM, great_circle_km

INHABITED_LATITUDES = (-56, 72)
SEA_SAMPLE_POINTS = 40
SWAP_REMEDY = "Swap the two columns, or choose them the other way round (--column)."
SWAPPED_AT_SEA = "Latitude and longitude seem swapped in {}: its places lie in the open sea, and on land if swapped."
WKT_POINT = r"^(?i:point)\s*\(\s*(?P<lon>-?\d+\.?\d*)\s+(?P<lat>-?\d+\.?\d*)\s*\)$"
LAT_LON_PAIR = r"^[(\[]?\s*(?P<lat>-?\d+\.\d+)\s*[,; ]\s*(?P<lon>-?\d+\.\d+)\s*[)\]]?$"


class Places(NamedTuple):
    """Points in degrees. NaN where one is not known."""

    lat: Floats
    lon: Floats

    @classmethod
    def in_columns(cls, table: Table, lat_heading: str, lon_heading: str) -> Self:
        return cls(parse_numbers(table, lat_heading, "degrees"), parse_numbers(table, lon_heading, "degrees"))

    @classmethod
    def in_one_column(cls, table: Table, heading: str) -> Self | None:
        """From cells like `POINT (-83.7 42.2)` or `42.2, -83.7`. None if the column holds something else."""
        for pattern in (WKT_POINT, LAT_LON_PAIR):
            if any(pc.match_substring_regex(table.sample(heading) or [""], pattern).to_pylist()):
                parts = pc.extract_regex(table[heading], pattern)
                return cls(*(plain_numbers(pc.struct_field(parts, name)) for name in ("lat", "lon")))
        return None

    def at(self, rows: Ints | Bools) -> "Places":
        return Places(self.lat[rows], self.lon[rows])

    def joined(self, other: "Places") -> "Places":
        return Places(np.append(self.lat, other.lat), np.append(self.lon, other.lon))

    @property
    def on_earth(self) -> Bools:
        return plausibility.on_earth(*self)

    @property
    def centre(self) -> tuple[float, float]:
        return plausibility.centre(*self)

    def far_off(self, least_km: float = FAR_OFF_KM) -> Bools:
        return plausibility.far_off(*self, least_km)

    def nearest(self, targets: "Places") -> tuple[Ints, Floats]:
        """For each point, the nearest target and its km. A point that is not known is infinitely far from target 0."""
        from scipy.spatial import KDTree

        known = self.on_earth
        rows, km = np.zeros(len(known), dtype=np.int64), np.full(len(known), np.inf)
        chords, rows[known] = KDTree(targets._on_sphere()).query(self.at(known)._on_sphere())
        km[known] = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))
        return rows, km

    def _on_sphere(self) -> Floats:
        lat, lon = np.radians(self.lat), np.radians(self.lon)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def seem_swapped_at_sea(self) -> bool:
        """Whether nearly all lie in the open sea, and would lie on land with latitude and longitude swapped."""
        low, high = INHABITED_LATITUDES
        known = self.at(self.on_earth)
        if not len(known.lon) or not low < known.lon.min() <= known.lon.max() < high:
            return False
        from tzfpy import get_tz

        def share_at_sea(lats: Floats, lons: Floats) -> float:
            # Beyond territorial waters, the time zones are the nautical ones: Etc/GMT+2 and the like.
            return float(np.mean([get_tz(lon, lat).startswith("Etc/") for lat, lon in zip(lats, lons, strict=True)]))

        lat, lon = known.at(np.linspace(0, len(known.lat) - 1, SEA_SAMPLE_POINTS).astype(np.int64))
        return share_at_sea(lat, lon) > 0.9 and share_at_sea(lon, lat) < 0.1

    def check_degrees(self, name: str, beside: "Places | None" = None, beside_name: str = "") -> None:
        """Refuse points that, as a whole, are not in degrees, are swapped, or are nowhere near those `beside`."""
        lat, lon = self.centre
        if abs(lat) > 180 or abs(lon) > 180:
            raise InputError(
                f"The coordinates in {name} are not degrees: a typical one is {lat:.10g}, {lon:.10g}. "
                "Export them as latitude and longitude (WGS 84, EPSG:4326)."
            )
        low, high = INHABITED_LATITUDES
        swapped = abs(lat) > 90 or (not low < lat < high and low < lon < high)
        suspects = name
        if beside is not None:
            apart_km, swapped_km = (great_circle_km(*point, *beside.centre) for point in ((lat, lon), (lon, lat)))
            if not swapped and apart_km > FAR_OFF_KM and swapped_km < apart_km / 5:
                swapped, suspects = True, f"{name} or {beside_name}"
        if swapped:
            raise InputError(
                f"Latitude and longitude seem swapped in {suspects}: a typical point in {name} has latitude {lat:g} "
                f"and longitude {lon:g}. {SWAP_REMEDY}"
            )
