"""Points and polygons in any coordinate system, as a table's columns in degrees."""

import importlib
import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from odmts.errors import InputError, MissingExtraError
from odmts.inputs.formats.table import SHAPE, Cells
from odmts.inputs.formats.typed_tables import cell_text

# About 10 cm.
_DECIMALS = 6
_NOTHING = np.array(None)
_PLAIN_DEGREES = r"(?i)crs:?84$|epsg\D+(0\D+)?4326$"


def zone_library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise MissingExtraError("Reading shapefiles, GeoPackages or projected coordinates", "zones") from error


def geojson_columns(name: str, geometries: Sequence[Any], crs: Any) -> dict[str, Cells]:
    """Points in degrees may have their numbers written as text."""
    match crs:
        case {"properties": {"name": str(system)}} if not re.search(_PLAIN_DEGREES, system):
            pass
        case {"properties": {"code": code}} if code != 4326:
            system = f"EPSG:{code}"
        case _:
            system = ""
    if not system and None not in (points := list(map(_plain_point, geometries))):
        return _point_columns(*zip(*points, strict=True))
    texts = np.array([json.dumps(each) if each else None for each in geometries], dtype=object)
    return geometry_columns(name, shapely.from_geojson(texts, on_invalid="ignore"), system)


def _plain_point(geometry: Any) -> Any:
    match geometry:
        case {"coordinates": [int() | float() | str() as lon, lat, *_]} | {
            "coordinates": [[int() | float() as lon, lat, *_]]
        }:
            return lon, lat
        case {"coordinates": [_, *_]} | {"geometries": _}:
            return None
    return "", ""


def geometry_columns(name: str, geometries: np.ndarray, system: str | None) -> dict[str, Cells]:
    """A point inside each of shapely's geometries, and the outlines of those that are polygons."""
    geometries = shapely.force_2d(geometries)
    if system:
        pyproj = zone_library("pyproj")
        try:
            to_degrees = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError as error:
            remedy = "Export it as latitude and longitude (WGS 84, EPSG:4326)."
            raise InputError(f"{name} is in a coordinate system that is not known: {system[:80]}. {remedy}") from error
        geometries = shapely.transform(geometries, lambda xy: np.column_stack(to_degrees.transform(*xy.T)))
    is_placed = np.isfinite(shapely.bounds(geometries)).all(axis=1)
    geometries = shapely.make_valid(np.where(is_placed, geometries, _NOTHING))
    columns = _point_columns(*inner_points(geometries))
    if (is_zone := shapely.area(geometries) > 0).any():
        columns[SHAPE] = pa.array(shapely.to_wkb(np.where(is_zone, geometries, _NOTHING), hex=True), pa.string())
    return columns


def inner_points(geometries: np.ndarray) -> tuple[list[float], list[float]]:
    """(longitudes, latitudes) of each one's centre, or of another point in it where that lies outside, as in a ring."""
    centres = shapely.centroid(geometries)
    points = np.where(shapely.intersects(geometries, centres), centres, shapely.point_on_surface(geometries))
    return shapely.get_x(points).round(_DECIMALS).tolist(), shapely.get_y(points).round(_DECIMALS).tolist()


def _point_columns(lons: Sequence[Any], lats: Sequence[Any]) -> dict[str, Cells]:
    columns = {"stop_lon": lons, "stop_lat": lats}
    return {heading: pa.array(list(map(cell_text, values)), pa.string()) for heading, values in columns.items()}
