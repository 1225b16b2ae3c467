"""GeoPackages, as a table for each layer.

One is an SQLite database, whose views and virtual tables are programs: with SpatiaLite, which GDAL loads, they can
read any file on the machine. So it is opened with plain SQLite, which may only copy out stored columns.
"""

import sqlite3
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.formats.file import File
from odmts.inputs.formats.geometry import feature_table, from_wkb, is_undefined
from odmts.inputs.formats.table import Parts, Table, read_parts
from odmts.inputs.formats.typed_tables import text_cells

GEOPACKAGE_SIGNATURE = b"SQLite format 3\0"
# By the kind of envelope that a geometry's flags name.
_HEADER_BYTES = (8, 40, 56, 56, 72, 8, 8, 8)
Row = dict[str, Any]


def read_geopackage(file: File, wanted: str | None, row_limit: limits.Limit) -> Parts:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "layers")).write_bytes(file.read())
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&immutable=1", uri=True)) as database:
            package = _Package(file.name, database, row_limit)
            layers = {str(layer.get("table_name")): layer for layer in package.rows("gpkg_geometry_columns")}
            return read_parts({title: partial(package.table, title, each) for title, each in layers.items()}, wanted)


class _Package:
    def __init__(self, name: str, database: sqlite3.Connection, row_limit: limits.Limit) -> None:
        self._name, self._database, self._row_limit = name, database, row_limit
        database.text_factory = partial(bytes.decode, errors="replace")
        self._query("PRAGMA trusted_schema = OFF")
        database.set_authorizer(_allow_plain_reading)
        entries = self._query("SELECT name, type, rootpage FROM sqlite_master WHERE type IN ('table', 'view')")
        self._is_stored = {str(title).lower(): kind == "table" and bool(page) for title, kind, page in entries}

    def _query(self, sql: str) -> list[Any]:
        try:
            return self._database.execute(sql).fetchall()
        except sqlite3.Error as error:
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return InputError(f"{self._name} is damaged, or is not a GeoPackage. Export it again.")

    def rows(self, title: str) -> list[Row]:
        """With headings in lower case, for the GeoPackage's own tables."""
        columns = self._columns(title)
        return [dict(zip(map(str.lower, columns), row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _columns(self, title: str) -> dict[str, list[Any]]:
        if title.lower() not in self._is_stored:
            raise self._damaged()
        if not self._is_stored[title.lower()]:
            raise InputError(
                f"{title[:60]} in {self._name} is a view or a virtual table, and only stored data is read. "
                "Export it as a layer of its own."
            )
        # This leaves out computed columns.
        headings = [heading for _, heading, *_ in self._query(f"PRAGMA table_info({_quoted(title)})")]
        most = min(self._row_limit.most, limits.CELLS.most // max(len(headings), 1)) + 1
        rows = self._query(f"SELECT {', '.join(map(_quoted, headings))} FROM {_quoted(title)} NOT INDEXED LIMIT {most}")
        self._row_limit.check(len(rows), self._name)
        limits.CELLS.check(len(rows) * len(headings), self._name)
        return {heading: [row[place] for row in rows] for place, heading in enumerate(headings)}

    def table(self, title: str, layer: Row) -> Table:
        columns = self._columns(title)
        drawn = next((each for each in columns if each.lower() == str(layer.get("column_name")).lower()), None)
        if drawn is None:
            raise self._damaged()
        geometries = from_wkb(list(map(_without_header, columns.pop(drawn))))
        cells = {
            heading: text_cells(None if isinstance(value, bytes) else value for value in values)
            for heading, values in columns.items()
        }
        return feature_table(self._name, cells, geometries, self._system(layer.get("srs_id")))

    def _system(self, srs_id: Any) -> str:
        system = next((row for row in self.rows("gpkg_spatial_ref_sys") if row.get("srs_id") == srs_id), {})
        if str(system.get("organization")).upper() == "EPSG":
            return f"EPSG:{system.get('organization_coordsys_id')}"
        texts = (str(system.get(heading) or "") for heading in ("definition_12_063", "definition"))
        return next((text for text in texts if not is_undefined(text)), "")


def _allow_plain_reading(action: int, first: str | None, _: str | None, __: str | None, view: str | None) -> int:
    """No function, no recursion and nothing on behalf of a view, whatever the file's own list of tables claims."""
    reads = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ) or (
        action == sqlite3.SQLITE_PRAGMA and first == "table_info"
    )
    return sqlite3.SQLITE_OK if reads and view is None else sqlite3.SQLITE_DENY


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _without_header(blob: Any) -> bytes | None:
    is_geometry = isinstance(blob, bytes) and len(blob) > 8 and blob.startswith(b"GP")
    return blob[_HEADER_BYTES[blob[3] >> 1 & 7] :] if is_geometry else None
