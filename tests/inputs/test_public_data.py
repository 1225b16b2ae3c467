"""The public files, as they are."""

import h5py
import numpy as np
import pandas as pd
import pytest

from odmts import load_scenario, save_scenario
from odmts.inputs.gtfs import read_feed_stops
from odmts.inputs.importer import import_scenario
from odmts.travel import great_circle_km


def trips_between(*ids):
    return pd.DataFrame({"origin": ids[:-1], "destination": ids[1:], "departure": "08:00"})


def stops_in_a_row(ids):
    return pd.DataFrame({"stop_id": ids, "lat": 37.79, "lon": -122.4 + np.arange(len(ids)) / 2000})


@pytest.mark.parametrize(
    "feed", ["chattanooga.zip", "caltrain-2017-07-24", "region-nord-v2", "samtrans-2017-11-28.zip"]
)
def test_every_feed_gives_its_stops(feed, shared_data):
    path = shared_data / "data" / "gtfs" / feed
    ids = read_feed_stops(path)[0].query("not is_station")["stop_id"].tolist()
    imported = import_scenario(trips_between(*ids[:20]), stops=path, hubs=3)
    assert (imported.report.rows_kept, len(imported.scenario.hubs)) == (19, 3)
    assert len(imported.scenario.stops) > 0.99 * len(ids)


def test_the_gtfs_ride_sample(shared_data):
    trips = import_scenario(shared_data / "data" / "gtfs-ride" / "ride_sample_all.zip").scenario.trips
    assert trips.iloc[:, :4].to_numpy().tolist() == [["R1", "S_A", "S_C", 360], ["R2", "S_D", "S_B", 1080]]


def test_an_activitysim_skim_file(shared_data):
    path = shared_data / "data" / "omx" / "prototype_mtc_skims.omx"
    options = {"period": "06:00-10:00", "time_unit": "minutes", "distance_unit": "miles"}
    imported = import_scenario(trips_between(1, 25), stops=stops_in_a_row(range(1, 26)), travel=path, **options)
    assert imported.report.columns["travel_time"] == "SOV_TIME__AM"
    with h5py.File(path) as omx:
        assert imported.scenario.matrix.km[0, 1] == pytest.approx(omx["data/SOV_DIST__AM"][0, 1] * 1.609344)


def test_a_visum_skim_file(shared_data):
    path = shared_data / "data" / "omx" / "example.omx"
    with h5py.File(path) as omx:
        zones, minutes = omx["lookup/NO"][:], omx["data/IVT"][:]
    a, b = np.argwhere((minutes > 0) & (minutes < 999) & (minutes.T > 0) & (minutes.T < 999))[0]
    stops = stops_in_a_row(zones)
    scenario = import_scenario(
        trips_between(zones[a], zones[b]), stops=stops, travel=path, time_unit="minutes"
    ).scenario
    assert 0 < scenario.line_travel([(str(zones[a]), str(zones[b]))])[0][0] <= minutes[a, b] + 1e-4


def test_the_helsinki_extract(shared_data):
    lat, lon = np.random.default_rng(0).uniform((60.166, 24.937), (60.177, 24.951), (30, 2)).T
    stops = pd.DataFrame({"id": range(30), "lat": lat, "lon": lon})
    roads = shared_data / "data" / "osm" / "Helsinki.osm.pbf"
    scenario = import_scenario(trips_between(*range(30)), stops=stops, roads=roads).scenario
    lat, lon = (scenario.stops[column].to_numpy() for column in ("stop_lat", "stop_lon"))
    assert len(scenario.trips) > 20
    assert (scenario.matrix.km >= great_circle_km(lat[:, None], lon[:, None], lat, lon) - 0.01).all()
    assert not np.allclose(scenario.matrix.km, scenario.matrix.km.T)


def test_manhattan_on_its_roads(shared_data, tmp_path):
    folder = shared_data / "data" / "manhattan"
    imported = import_scenario(folder / "nyc_20k.csv", roads=folder / "manhattan_network.json", period="08:00-08:30")
    assert imported.report.rows_read == 19_979
    assert len(imported.scenario.line_shapes) == 10 * 9
    save_scenario(imported.scenario, tmp_path)
    assert load_scenario(tmp_path).fingerprint == imported.scenario.fingerprint
