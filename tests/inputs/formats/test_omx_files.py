import io

import h5py
import numpy as np
import pytest

from odmts import InputError, TooLargeError, limits
from odmts.inputs.formats.archives import write_zip
from tests.inputs.city import IDS, notes, run_import

RIDERS = np.array([[0, 4, 0, 0], [1, 0, np.nan, 0], [0, 0, 0, 2], [0, 0, 0, 0]])
PAIRS = {("007", "NA"): 4, ("NA", "007"): 1, ("12", "B4"): 2}


def omx(matrices, **lookups):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.update({f"data/{title}": values for title, values in matrices.items()})
        file.update({f"lookup/{title}": zones for title, zones in lookups.items()})
    return buffer.getvalue()


def pairs(*files, **options):
    return run_import(*files, **options).scenario.trips.groupby(["origin", "destination"])["passengers"].sum().to_dict()


def test_a_matrix_of_demand_gives_its_riders():
    demand = omx({"all": RIDERS}, taz=IDS, district=[1, 1, 2, 2], acres=[9, 8, 7, 6.5])
    assert pairs(demand) == pairs(write_zip({"demand.omx": demand, "about.md": b"#"})) == PAIRS


def test_fractions_of_riders_keep_their_total():
    demand = np.array([[0, 1.125, 1e-7, 0], [2.375, 0, 0, 0], [0, 0, 0, 1.5], [0, 0, 0, 0]], dtype=np.float32)
    assert sum(pairs(omx({"all": demand}, zone=IDS)).values()) == 5


def test_with_no_lookup_the_zones_are_numbered():
    stops = "id,lat,lon\n" + "".join(f"{zone},45.0{zone},7\n" for zone in (4, 3, 2, 1))
    assert pairs(omx({"all": RIDERS}), stops) == {("1", "2"): 4, ("2", "1"): 1, ("3", "4"): 2}
    assert "numbered from 1" in notes(run_import(omx({"all": RIDERS}), stops))


def test_of_several_matrices_or_lookups_one_is_asked_for():
    modes = omx({"bus": RIDERS, "car": 9 * RIDERS}, zone=IDS)
    with pytest.raises(InputError, match="--sheet: bus, car"):
        run_import(modes)
    assert pairs(modes, sheet="bus") == PAIRS
    with pytest.raises(InputError, match="no matrix called 'tram'"):
        run_import(modes, sheet="tram")
    renumbered = omx({"bus": RIDERS}, new=IDS, old=IDS[::-1])
    with pytest.raises(InputError, match="--sheet: bus by new, bus by old"):
        run_import(renumbered)
    assert pairs(renumbered, sheet="bus by new") == PAIRS


def test_a_matrix_that_is_too_full_or_not_square_is_refused(monkeypatch):
    with pytest.raises(InputError, match="not square"):
        run_import(omx({"all": RIDERS[:2]}))
    monkeypatch.setattr(limits, "TRIPS", limits.TRIPS._replace(most=2))
    with pytest.raises(TooLargeError, match="2 trip rows"):
        run_import(omx({"all": RIDERS}, zone=IDS))
