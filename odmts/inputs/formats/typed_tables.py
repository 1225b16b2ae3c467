"""Workbooks, Parquet files and DataFrames, whose typed cells are written out as the text a CSV would hold."""

import datetime
import io
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.formats.archives import Archive
from odmts.inputs.formats.file import File
from odmts.inputs.formats.table import Cells, HeaderScore, Parts, Table, read_parts, table_from_columns, table_from_rows


def is_workbook(archive: Archive) -> bool:
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & archive.members.keys())


def check_sheet_sizes(archive: Archive) -> None:
    """A sheet is held as a full grid, so one stray cell far out could take all memory."""
    for member in archive.members:
        if member.startswith("xl/worksheets/"):
            head = archive.file(member).head()
            if corner := re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', head):
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
                limits.CELLS.check(width * int(corner[2]), archive.label)


def read_sheets(file: File, wanted: str | None, score: HeaderScore) -> Parts:
    """Each sheet of an Excel or OpenDocument workbook that holds anything."""
    from python_calamine import CalamineError, CalamineWorkbook

    readers = {}
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.read(limits.DOCUMENT_MB)))
        for title in [wanted] if wanted and wanted in workbook.sheet_names else workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(title)
            if sheet.height or title == wanted:
                rows = ([cell_text(cell) for cell in row] for row in (sheet.iter_rows() if sheet.height else ()))
                readers[title] = partial(table_from_rows, file.name, rows, score)
        return read_parts(readers)
    except (CalamineError, OSError) as error:
        raise InputError(f"{file.name} is damaged, or has a password. Save it again as .xlsx or CSV.") from error


def text_cells(values: Iterable[Any]) -> Cells:
    return pa.array(list(map(cell_text, values)), pa.string())


def cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, milliseconds = divmod(round(cell.total_seconds() * 1000), 60_000)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{milliseconds / 1000:06.3f}"
    if type(cell) is datetime.date:
        # A workbook does not tell a date from a stamp at midnight.
        return f"{cell} 00:00:00"
    return "" if cell is None else str(cell)


def read_parquet(source: File, row_limit: limits.Limit) -> Table:
    import pyarrow.parquet

    name = source.name
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(source.read()))
        shape = file.metadata
        row_limit.check(shape.num_rows, name)
        limits.CELLS.check(shape.num_rows * shape.num_columns, name)
        size = sum(shape.row_group(group).total_byte_size for group in range(shape.num_row_groups))
        limits.UNPACKED_MB.check(size / limits.MEGABYTE, name)
        read = file.read()
        return table_from_columns(name, read.column_names, [_column_text(name, each) for each in read.columns], 0)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name} is not a whole Parquet file. Save or download it again.") from error


def read_frame(name: str, frame: pd.DataFrame) -> Table:
    columns = []
    for _, column in frame.items():
        mixed = column.dtype == object
        values = column.map(cell_text, na_action="ignore") if mixed else column
        columns.append(_column_text(name, pa.array(values, from_pandas=True)))
    return table_from_columns(name, [str(heading) for heading in frame.columns], columns, 0)


def _column_text(name: str, column: Any) -> Cells:
    if pa.types.is_duration(column.type):
        return text_cells(column.to_pylist())
    try:
        return pc.cast(column, pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        if pa.types.is_timestamp(column.type):
            remedy = "Save it with a zone like America/Detroit or UTC, or with local times and no zone."
            raise InputError(f"{name} has times in the unknown time zone {column.type.tz!r}. {remedy}") from error
        # Lists and binary geometry have no place in a trip or a stop.
        return pa.nulls(len(column), pa.string())
