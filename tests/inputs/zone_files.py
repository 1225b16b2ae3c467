"""Two zones, in the files that GIS programs write."""

import json

import numpy as np
import pyogrio.raw
import pyproj
import shapely

from odmts.inputs.formats.archives import write_zip

# A square, and a ring around a lake whose centre lies outside it.
SQUARE = shapely.box(7.0, 45.0, 7.02, 45.02)
RING = shapely.box(7.0, 45.1, 7.04, 45.14).difference(shapely.box(7.005, 45.105, 7.035, 45.135))
IDS, NAMES = ["01", "02"], ["Borgo Città", "Lago"]
COUNTS = "from,to,trips\n01,02,60\n02,02,9\n"
UTM = "EPSG:32632"


def projected(system):
    forward = pyproj.Transformer.from_crs("EPSG:4326", system, always_xy=True)
    return shapely.transform(np.array([SQUARE, RING]), lambda xy: np.column_stack(forward.transform(*xy.T)))


def geojson(shapes=(SQUARE, RING), ids=IDS, **more):
    about = zip(shapes, ids, NAMES * 2, strict=False)
    features = [
        {"properties": {"zone": id_, "name": name}, "geometry": shape.__geo_interface__} for shape, id_, name in about
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def write_layer(path, **options):
    fields = [np.array(IDS, dtype=object), np.array(NAMES, dtype=object)]
    pyogrio.raw.write(
        path, shapely.to_wkb(projected(UTM)), fields, ["zone", "name"], geometry_type="Polygon", crs=UTM, **options
    )
    return path


def zipped(path, without=()):
    return write_zip(
        {f"gis/{each.name.upper()}": each.read_bytes() for each in path.parent.iterdir() if each.suffix not in without}
    )
