"""The one way in for tables. A file's format is told from its content, never from its name."""

import dataclasses
import re
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.doubts import MOST_LISTED, Fit, likeliest, settle
from odmts.inputs.formats.archives import ZIP_SIGNATURES, Archive
from odmts.inputs.formats.decoding import decode, noting_guess
from odmts.inputs.formats.delimited import read_delimited
from odmts.inputs.formats.file import File
from odmts.inputs.formats.geopackage import GEOPACKAGE_SIGNATURE, read_geopackage
from odmts.inputs.formats.guard import guarded, stopped_at
from odmts.inputs.formats.json_tables import looks_like_json, read_json
from odmts.inputs.formats.omx_files import HDF5_SIGNATURE, read_omx_counts
from odmts.inputs.formats.shapefiles import SHAPEFILE_SIGNATURE, read_shapefile, read_zipped_shapefile
from odmts.inputs.formats.table import HeaderScore, Parts, Table, joined_parts, listed, read_parts
from odmts.inputs.formats.typed_tables import check_sheet_sizes, is_workbook, read_frame, read_parquet, read_sheets

Source = str | Path | File | pd.DataFrame
PARQUET_SIGNATURE = b"PAR1"
OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".tab",
    ".dat",
    ".gz",
    ".xlsx",
    ".xls",
    ".ods",
    ".parquet",
    "json",
    ".shp",
    ".gpkg",
    ".omx",
)


def as_file(source: str | Path | File) -> File:
    return (source if isinstance(source, File) else File.at(source)).ungzipped()


def as_archive(file: File) -> Archive | None:
    """The files in a folder or a zip. None for anything else."""
    if file.path and file.is_folder:
        return Archive.open(file.path)
    return Archive.open(file.read(), file.name) if file.head().startswith(ZIP_SIGNATURES) else None


def only_file(source: str | Path | File) -> File:
    """The file itself, or the one inside where it is gzipped or zipped alone."""
    file = as_file(source)
    archive = None if file.is_folder else as_archive(file)
    if archive and len(archive.members) == 1:
        return archive.file(next(iter(archive.members))).ungzipped()
    return file


@dataclasses.dataclass(frozen=True)
class TableReader:
    """Reads tables of one kind. `score` counts the headings of that kind in a row.

    Of several sheets, layers or zipped files it takes `sheet`, or else one of `usual_names`, or else the best fit by
    its headings and then by whether its title has the `usual_words`. `sheet_option` is what it asks for when in doubt.
    """

    score: HeaderScore
    row_limit: limits.Limit
    usual_names: Sequence[str] = ()
    encoding: str | None = None
    sheet: str | None = None
    sheet_option: str = "sheet"
    usual_words: str = "$^"

    def read(self, source: Source, *, nested: bool = False) -> Table:
        if isinstance(source, pd.DataFrame):
            table = read_frame("The table", source)
        else:
            table = self._read_file(as_file(source), nested)
        self.row_limit.check(len(table), table.name)
        return table

    def _read_file(self, file: File, nested: bool) -> Table:
        head, archive = file.head(), as_archive(file)
        if archive and not is_workbook(archive):
            if nested:
                raise InputError(f"{file.name} is a zip inside a zip or folder. Give the inner one itself.")
            return self._read_archive(archive)
        if archive or head.startswith(OLD_EXCEL_SIGNATURE):
            if archive:
                check_sheet_sizes(archive)
            return self._best_readable(file.name, guarded(read_sheets, file, self.sheet, self.score))
        if head.startswith(PARQUET_SIGNATURE):
            return guarded(read_parquet, file, self.row_limit)
        if head.startswith(HDF5_SIGNATURE):
            return guarded(read_omx_counts, file, self.sheet, self.sheet_option, self.row_limit)
        if head.startswith(GEOPACKAGE_SIGNATURE):
            return self._best_readable(file.name, guarded(read_geopackage, file, self.sheet, self.row_limit))
        if head.startswith(SHAPEFILE_SIGNATURE):
            return read_shapefile(file, self.encoding, self.row_limit)
        if looks_like_json(head):
            read = guarded(read_json, file, self.sheet, self.encoding)
            return read if isinstance(read, Table) else self._best_readable(file.name, read)
        text, guessed = decode(file.read(row_limit=self.row_limit), file.name, self.encoding)
        return noting_guess(read_delimited(file.name, text, self.score), guessed)

    def _read_archive(self, archive: Archive) -> Table:
        inner = dataclasses.replace(self, sheet=None)
        for name in [self.sheet] if self.sheet else self.usual_names:
            if member := name if name in archive.members else archive.find(name):
                return inner._read_member(archive, member)
        members = [name for name in sorted(archive.members) if name.lower().endswith(TABLE_SUFFIXES)]
        if len(members := members or list(archive.members)) == 1:
            return self._read_member(archive, members[0])
        parts: Parts = {}
        started, most_s = time.monotonic(), limits.READING_S.at(archive.size_mb)
        for member in members:
            # Many files must not each take all the time that one may.
            if time.monotonic() - started > most_s:
                raise stopped_at(f"{most_s:,.0f} seconds", archive.label)
            parts |= read_parts({member: partial(inner._read_member, archive, member)})
            tables = (table for table in parts.values() if isinstance(table, Table))
            limits.CELLS.check(sum(len(table) * len(table.columns) for table in tables), archive.label)
        return self._best_readable(archive.label, parts, joins_parts=True)

    def _read_member(self, archive: Archive, member: str) -> Table:
        if member.lower().endswith(".shp"):
            return read_zipped_shapefile(archive, member, self.encoding, self.row_limit)
        return self.read(archive.file(member), nested=True)

    def _best_readable(self, holder: str, parts: Parts, *, joins_parts: bool = False) -> Table:
        """A part that cannot be read is only noted, if another is like a table of this kind."""
        tables = {title: part for title, part in parts.items() if isinstance(part, Table)}
        errors = {title: part for title, part in parts.items() if isinstance(part, InputError)}
        if errors and not any(self.score(table.header) > 1 for table in tables.values()):
            raise next(iter(errors.values()))
        notes = (f"{listed([title])} in {holder} was not read: {error}" for title, error in errors.items())
        return self._best(holder, tables, joins_parts=joins_parts).noting(*notes)

    def _best(self, holder: str, tables: dict[str, Table], *, joins_parts: bool) -> Table:
        if not tables:
            raise InputError(f"{holder} holds no table. Give a CSV, Excel or Parquet file.")
        if self.sheet:
            if self.sheet not in tables:
                raise InputError(f"{holder} has no table called {self.sheet!r}. It has {listed(tables, MOST_LISTED)}.")
            return tables[self.sheet]

        def are_parts(one: str, other: str) -> bool:
            first, second = ({heading.casefold() for heading in tables[title].columns} for title in (one, other))
            return joins_parts and first == second

        fits = {
            title: Fit(
                -self.score(table.header) - 0.5 * bool(re.search(self.usual_words, title.lower())), len(table) > 0
            )
            for title, table in tables.items()
        }
        chosen = settle(fits, f"In {holder}, the table to read", option=self.sheet_option, agree=are_parts)
        parts = [title for title in likeliest(fits) if are_parts(chosen, title)]
        table = joined_parts(holder, {title: tables[title] for title in parts}) if len(parts) > 1 else tables[chosen]
        if others := [title for title in tables if title != chosen and title not in parts]:
            return table.noting(
                f"Of {holder}, only {listed(parts or [chosen])} was read for this, and not {listed(others)}."
            )
        return table
