"""Open Matrix files: HDF5, with square matrices under `data` and zone numbers under `lookup`."""

import importlib
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pyarrow as pa

from odmts import limits
from odmts.errors import InputError, MissingExtraError
from odmts.inputs.cells.headings import ALL_ROLES, LOOKUP_ROLE, PLACE, most_like, squashed
from odmts.inputs.choices import ImportOptions
from odmts.inputs.doubts import Fit, settle
from odmts.inputs.formats.file import File
from odmts.inputs.formats.table import listed
from odmts.inputs.formats.typed_tables import cell_text
from odmts.inputs.places.stops import Stops
from odmts.inputs.travel.skims import Measure, Skims
from odmts.support.arrays import Ints

HDF5_SIGNATURE = b"\x89HDF"
SIGNS = {"travel_time": "time|ivt|dur|minutes|seconds|(^|_)tt", "travel_distance": "dist|length|km|mile"}
CAR_WORDS = {"sov", "auto", "car", "hwy", "drive", "da"}
PLAIN_WORDS = "|travel|time|ivt|tt|duration|dist(ance)?|length|min(ute)?s?|sec(ond)?s?|km|miles?"
SKIM_PERIODS = {"ea": 5, "am": 10, "md": 15, "pm": 19, "ev": 24}  # The hour at which each ends.


def read_omx(file: File, stops: Stops, options: ImportOptions) -> Skims:
    with _opened(file) as omx:
        matrices = _own_datasets(omx, "data")
        chosen = _choose_matrices(file.name, list(matrices), options)
        for title in chosen.values():
            _require_filters(file.name, matrices[title])
        size, width = matrices[next(iter(chosen.values()))].shape
        limits.COLUMNS.check(max(size, width), file.name)
        if any(matrices[name].shape != (size, size) for name in chosen.values()):
            raise InputError(f"The matrices in {file.name} are not square. Give a row and a column for each stop.")
        zone_rows, note = _match_zones(file.name, size, _own_datasets(omx, "lookup"), stops, options)
        stop_rows, zones = np.unique(zone_rows, return_index=True)
        stop_rows, zones = stop_rows[stop_rows >= 0], zones[stop_rows >= 0]
        limits.MATRIX_STOPS.check(len(zones), file.name)
        measures = {role: Measure(name, _cells(matrices[name], zones)) for role, name in chosen.items()}
    notes = [note]
    if len(matrices) > len(chosen):
        notes.append(f"Of the {len(matrices):,} matrices in {file.name}, this used {' and '.join(chosen.values())}.")
    return Skims(file.name, stop_rows, measures, chosen, notes)


def matrix_titles(file: File) -> list[str]:
    """Of the matrices, and then of the lookups."""
    with _opened(file) as omx:
        return [*_own_datasets(omx, "data"), *_own_datasets(omx, "lookup")]


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    try:
        import h5py
    except ImportError as error:
        raise MissingExtraError("Reading an OMX file", "omx") from error
    try:
        with h5py.File(file.path or io.BytesIO(file.read())) as omx:
            yield omx
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{file.name} is not an OMX file, or it is damaged. Export it again.") from error


def _own_datasets(omx: Any, group_name: str) -> dict[str, Any]:
    """Without those that point into other files, which an upload has no business reading."""
    import h5py

    def is_own(group: Any, name: str) -> bool:
        return isinstance(group.get(name, getlink=True), h5py.HardLink)

    group = omx[group_name] if is_own(omx, group_name) else {}
    found = {name: group[name] for name in group if is_own(group, name)}
    return {
        name: each
        for name, each in found.items()
        if isinstance(each, h5py.Dataset) and not (each.external or each.is_virtual)
    }


def _require_filters(name: str, matrix: Any) -> None:
    """h5py unpacks zlib, which OMX asks for. PyTables may write others, which hdf5plugin adds if it is installed."""
    import h5py

    settings = matrix.id.get_create_plist()
    for code, *_, title in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            with suppress(ImportError):
                importlib.import_module("hdf5plugin")
        if not h5py.h5z.filter_avail(code):
            raise InputError(
                f"{name} is compressed with {title.decode(errors='replace')[:20] or f'filter {code}'}, which is not "
                "part of OMX. Save it with zlib compression, or run: pip install hdf5plugin"
            )


def _cells(matrix: Any, zones: Ints) -> Any:
    """Read in slices, as a region's matrix may be far larger than the part for these stops."""
    values = np.empty((len(zones), len(zones)))
    for low in np.unique(zones // 500) * 500:
        inside = (low <= zones) & (zones < low + 500)
        values[inside] = matrix[low : low + 500][np.ix_(zones[inside] - low, zones)]
    # Single precision turns 0.12 into 0.119999997.
    return values.round(5) if matrix.dtype == np.float32 else values


def _choose_matrices(name: str, titles: Sequence[str], options: ImportOptions) -> dict[str, str]:
    """Those that were asked for, or else the plainest for a car at the period's time of day."""
    hour = (options.period.start_min + options.period.end_min) / 120 % 24 if options.period else 8
    time_of_day = next(word for word, end_hour in SKIM_PERIODS.items() if hour < end_hour)

    def fit(title: str) -> Fit:
        """For a car above all, then for this time of day or for none, and then with the fewest other words."""
        words = set(re.split(r"[\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).lower()))
        period = 0 if time_of_day in words else 2 if words & SKIM_PERIODS.keys() else 1
        others = [word for word in words - CAR_WORDS - SKIM_PERIODS.keys() if not re.fullmatch(PLAIN_WORDS, word)]
        return Fit(100 * (not words & CAR_WORDS) + 10 * period + len(others))

    chosen: dict[str, str] = {}
    for role, sign in SIGNS.items():
        likely = {
            each: fit(each) for each in titles if re.search(sign, each.lower()) and each not in options.columns.values()
        }
        title = options.columns.get(role)
        if title is None and likely:
            title = settle(likely, f"In {name}, the {ALL_ROLES[role].label.lower()}", role=role)
        if title and title not in titles:
            raise InputError(f"{name} has no matrix called {title!r}. It has {most_like(title, titles)}.")
        chosen |= {role: title} if title else {}
    if not chosen and len(titles) != 1:
        remedy = f"Choose one (--column travel_time=NAME) of {most_like('time', titles)}."
        raise InputError(f"{name} has no matrix named like a time. {remedy}")
    return chosen or {"travel_time": titles[0]}


def _match_zones(
    name: str, size: int, lookups: dict[str, Any], stops: Stops, options: ImportOptions
) -> tuple[Ints, str]:
    """The stop row of each zone, or -1, and how they were matched. A lookup with repeats names no zones."""
    given = {title: each[:].tolist() for title, each in lookups.items() if each.shape == (size,)}
    numberings = {title: zones for title, zones in given.items() if len(set(zones)) == size}
    if wanted := options.columns.get(LOOKUP_ROLE):
        if wanted not in numberings:
            raise InputError(
                f"{name} has no lookup {wanted!r} with a value for each zone. It has {listed(numberings) or 'none'}."
            )
        numberings = {wanted: numberings[wanted]}
    by_position = not numberings or wanted == ""
    if by_position:
        numberings = {f"position from {first}": list(range(first, size + first)) for first in (1, 0)}
    matches, fits = {}, {}
    for title, zones in numberings.items():
        texts = [zone.decode(errors="replace") if isinstance(zone, bytes) else cell_text(zone) for zone in zones]
        matches[title] = stops.find(pa.array(texts, pa.string()))
        rank = (
            -(matches[title] >= 0).sum() - title.endswith("1") / 2
            if by_position
            else not re.search(PLACE, squashed(title))
        )
        fits[title] = Fit(rank, (matches[title] >= 0).mean())
    how = settle(
        fits,
        f"In {name}, the lookup of zone ids",
        role=LOOKUP_ROLE,
        agree=lambda a, b: bool((matches[a] == matches[b]).all()),
    )
    if by_position and size == len(stops.table) and (matches[how] < 0).any():
        return np.arange(size), f"{name} has no zone numbers, so its rows were taken in the order of {stops.name}."
    if (matches[how] >= 0).sum() < 2:
        raise InputError(
            f"The zones of {name} ({listed(numberings[how], 3)}) are not the ids of {stops.name} "
            f"({listed(stops.table['stop_id'], 3)}). Give stops whose ids are the zone numbers."
        )
    return matches[
        how
    ], f"The zones of {name} were matched to stop ids by {'their' if by_position else 'its lookup'} {how}."
