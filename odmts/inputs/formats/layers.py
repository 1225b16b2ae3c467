"""Shapefiles and GeoPackages, as tables with a point for each feature."""

import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path, PurePosixPath

import pyarrow as pa
import shapely

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.formats.archives import Archive
from odmts.inputs.formats.file import File
from odmts.inputs.formats.geometry import geometry_columns, zone_library
from odmts.inputs.formats.table import Table, table_from_columns
from odmts.inputs.formats.typed_tables import cell_text

GEOPACKAGE_SIGNATURE, SHAPEFILE_SIGNATURE = b"SQLite format 3\0", b"\0\0\x27\x0a"
_NEEDED_PARTS, _OTHER_PARTS = (".shp", ".shx", ".dbf"), (".prj", ".cpg")


def read_geopackage(file: File) -> dict[str, Table]:
    return _read_layers(file.name, {".gpkg": file.read()}, None)


def read_shapefile(file: File, encoding: str | None) -> Table:
    """From its .shp file, which has the other parts beside it."""
    if file.path is None:
        raise InputError(
            f"{file.name} is one part of a shapefile. Zip it with its .dbf, .shx and .prj, and give the zip."
        )
    beside = {path.name.lower(): path for path in file.path.parent.iterdir()}
    stem = file.path.stem.lower()
    return _from_parts(
        file.name, lambda suffix: File.at(beside[stem + suffix]) if stem + suffix in beside else None, encoding
    )


def read_zipped_shapefile(archive: Archive, member: str, encoding: str | None) -> Table:
    path = PurePosixPath(member)

    def part(suffix: str) -> File | None:
        found = archive.find(path.stem + suffix, beside=member)
        return archive.file(found) if found else None

    return _from_parts(path.name, part, encoding)


def _from_parts(name: str, part: Callable[[str], File | None], encoding: str | None) -> Table:
    parts = {suffix: file.read() for suffix in (*_NEEDED_PARTS, *_OTHER_PARTS) if (file := part(suffix))}
    if missing := [suffix for suffix in _NEEDED_PARTS if suffix not in parts]:
        raise InputError(
            f"The shapefile {name} has no {missing[0]} file beside it. Give all its parts, or a zip of them."
        )
    if not parts[".shp"].startswith(SHAPEFILE_SIGNATURE):
        raise InputError(f"{name} is not a shapefile, or it is damaged. Export it again.")
    if not encoding and ".cpg" not in parts and _is_utf8(parts[".dbf"]):
        encoding = "utf-8"
    (table,) = _read_layers(name, parts, encoding).values()
    return table if ".prj" in parts else table.noting(f"{name} has no .prj file, so it was taken to be in degrees.")


def _is_utf8(dbase: bytes) -> bool:
    """Many programs write it without saying so. The header's length stands in its ninth and tenth bytes."""
    records = dbase[int.from_bytes(dbase[8:10], "little") :]
    return not records.isascii() and "\N{REPLACEMENT CHARACTER}" not in records.decode(errors="replace")


def _read_layers(name: str, parts: dict[str, bytes], encoding: str | None) -> dict[str, Table]:
    """GDAL gets copies under names of our own, so that a file cannot choose another driver or point elsewhere."""
    pyogrio, tables = zone_library("pyogrio"), {}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        paths = [Path(folder, "layer").with_suffix(suffix) for suffix in parts]
        for path, content in zip(paths, parts.values(), strict=True):
            path.write_bytes(content)
        try:
            for layer in (title for title, kind in pyogrio.list_layers(paths[0]) if kind):
                about, _, outlines, fields = pyogrio.raw.read(
                    paths[0],
                    layer=layer,
                    encoding=encoding,
                    max_features=limits.STOPS.most + 1,
                    datetime_as_string=True,
                )
                texts = ([cell_text(cell) if cell == cell else "" for cell in field.tolist()] for field in fields)
                columns = {
                    title: pa.array(cells, pa.string()) for title, cells in zip(about["fields"], texts, strict=True)
                }
                columns |= geometry_columns(name, shapely.from_wkb(outlines, on_invalid="ignore"), about["crs"])
                tables[layer] = table_from_columns(name, list(columns), list(columns.values()), 0)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError, LookupError) as error:
            raise InputError(f"{name} is damaged, or is not a shapefile or GeoPackage. Export it again.") from error
    return tables
