import gzip
import io
import struct
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest

from odmts import InputError, TooLargeError, limits, load_scenario
from odmts.inputs.formats.archives import Archive, write_zip
from odmts.inputs.formats.file import File
from tests.inputs.city import STOPS, TRIPS, run_import


def peak_bytes_of_refusal(action, cause):
    tracemalloc.start()
    try:
        with pytest.raises(TooLargeError, match=cause):
            action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_too_many_trips_are_refused_before_they_are_held():
    packed = gzip.compress(b"origin,destination\n") + gzip.compress(b"007,NA\n" * 1_000_000) * 100
    assert peak_bytes_of_refusal(lambda: run_import(packed), "5,000,000 trip rows") < 10 * limits.MEGABYTE


def test_a_gzip_that_unpacks_too_far_is_refused_before_it_is_held():
    file = File.of("trips.gz", gzip.compress(bytes(limits.MEGABYTE)) * 500).ungzipped()
    limit = limits.UNPACKED_MB._replace(most=40)
    assert peak_bytes_of_refusal(lambda: file.read(limit), "40 MB unpacked") < 10 * limits.MEGABYTE


def with_declared_size(content, size):
    zipped = bytearray(write_zip({"trips.csv": content}))
    struct.pack_into("<I", zipped, zipped.index(b"PK\x01\x02") + 24, size)
    return bytes(zipped)


def test_a_zip_is_refused_by_its_declared_size_and_cannot_lie_about_it():
    with pytest.raises(TooLargeError, match="MB unpacked"):
        Archive.open(with_declared_size(b"small", 4_000_000_000))
    with pytest.raises(InputError, match="damaged"):
        Archive.open(with_declared_size(bytes(100_000), 10)).read("trips.csv")


def test_an_archive_writes_nothing(tmp_path, monkeypatch):
    inner = tmp_path / "inner"
    inner.mkdir()
    monkeypatch.chdir(inner)
    with zipfile.ZipFile(inner / "town.zip", "w") as archive:
        for name, text in {"scenario.toml": "", "stops.csv": STOPS, "trips.csv": TRIPS}.items():
            archive.writestr(name, text)
        for name in ("../escaped.csv", "..\\escaped.csv", str(tmp_path / "absolute.csv"), "../trips.csv"):
            archive.writestr(zipfile.ZipInfo(name), "x")
    assert len(load_scenario("town.zip").trips) == 4
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["inner", "town.zip"]


def test_a_stray_cell_cannot_make_a_sheet_take_all_memory():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD20000"] = "origin", "x"
    book.save(buffer)
    with pytest.raises(TooLargeError, match="cells"):
        run_import(buffer.getvalue())


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"stops": "stop_id,lat,lon\n" + "1,45,7\n" * 100_200}, "100,000 stops"),
        ({"hubs": 201}, "200 hubs"),
        ({"trips": "from,to,riders\n" + "007,NA,10000\n" * 1001}, "10,000,000 riders"),
        ({"trips": "from,to,riders\n" + "007,NA,10000\n" * 501}, "5,000,000 trip rows"),
        ({"trips": "a," * 30_000}, "20,000 columns"),
        ({"stops": pd.DataFrame({"id": range(100_001)}).to_parquet()}, "100,000 stops"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_past_a_limit_the_message_states_it(files, cause):
    with pytest.raises(TooLargeError, match=cause):
        run_import(**files)
