import datetime
import zipfile

import gtfs_guru
import pandas as pd
import pytest

from odmts import InputError, Period, simulate, solve
from odmts.exports import design_gtfs
from odmts.inputs.gtfs import read_feed
from odmts.result import Design
from odmts.travel import great_circle_km
from tests.exports.runs import edge_runs, hostile_run, rail_run, worked_run
from tests.plan.replay.worked_example import nobody, result_of
from tests.towns import street

DAY = datetime.date(2030, 6, 10)


def night_run():
    """An empty period that crosses midnight and is no whole number of headways."""
    scenario, _ = nobody()
    scenario = scenario.with_hubs("HMK").replace(period=Period.parse("23:30-00:50"), buses_per_hour=7)
    design = Design([("H", "M"), ("M", "H"), ("M", "K"), ("K", "M")], [], [])
    return scenario, result_of(scenario, design)


def written(run, folder):
    path = folder / "feed.zip"
    path.write_bytes(design_gtfs(*run, first_day=DAY))
    return path


def test_our_reader_finds_the_runs_of_the_simulated_day():
    day = simulate(*worked_run())
    feed = read_feed(design_gtfs(*worked_run(), first_day=DAY, day=day))
    runs = feed.runs_between(DAY, 0, 24 * 60)
    assert (feed.synthetic, feed.notes, list(feed.stops["stop_id"])) == (True, [], ["H", "M", "K"])
    assert (runs["call_count"] - 1).sum() == len(day.runs) >= 3 * 4
    assert (runs["start_min"].min(), runs["end_min"].max()) == pytest.approx((480, day.runs["arrive_min"].max()))


def test_a_crowds_extra_runs_are_in_the_feed():
    town = street({"a": 0, "c": 10}, "ac", [("a", "c", 20, 1)] * 12, shuttle_cost_per_km=50)
    result = solve(town)
    roomy, crowded = (
        read_feed(design_gtfs(town, result, first_day=DAY, day=simulate(town, result, bus_seats=seats)))
        for seats in (40, 4)
    )
    assert len(crowded.runs_between(DAY, 0, 1440)) == len(roomy.runs_between(DAY, 0, 1440)) + 2


def test_the_plain_files_hold_the_loop_its_headway_the_distance_the_buses_and_the_time_zone(tmp_path):
    with zipfile.ZipFile(written(worked_run(), tmp_path)) as feed:
        agency, routes, trips, calls, shapes = (
            pd.read_csv(feed.open(f"{name}.txt")) for name in ("agency", "routes", "trips", "stop_times", "shapes")
        )
    assert routes["route_long_name"].tolist() == ["H - M - K"]
    leaving = calls[calls.duplicated("trip_id", keep="last")]
    for _, at_stop in leaving.groupby("stop_id"):
        assert set(pd.to_timedelta(at_stop["departure_time"]).sort_values().diff().dropna().dt.seconds) == {15 * 60}
    assert trips["block_id"].nunique() == 3
    assert trips["trip_headsign"].tolist() == calls.groupby("trip_id")["stop_id"].last().tolist()
    assert set(trips["direction_id"]) == {0}
    points = shapes[["shape_pt_lat", "shape_pt_lon"]]
    shapes["km"] = great_circle_km(*points.to_numpy().T, *points.groupby(shapes["shape_id"]).shift().to_numpy().T)
    assert trips.merge(shapes)["km"].sum() == pytest.approx(simulate(*worked_run()).figures["bus_km"], rel=0.01)
    assert agency["agency_timezone"].tolist() == ["Europe/Rome"]


@pytest.mark.parametrize(
    "run", [worked_run(line_shapes={("H", "M"): [(7.07, 45.01)]}), hostile_run(), night_run(), edge_runs()["bus only"]]
)
def test_a_validator_finds_no_error(run, tmp_path):
    verdict = gtfs_guru.validate(str(written(run, tmp_path)), date=DAY.isoformat())
    assert [error.code for error in verdict.errors()] == []


def test_a_period_of_over_a_day_runs_its_night_once():
    town = street({"a": 0, "c": 10}, "ac", [("a", "c", 20, 1)] * 12, shuttle_cost_per_km=500)
    town = town.replace(period=Period.parse("04:00-30:00"), buses_per_hour=2)
    feed = read_feed(design_gtfs(town, solve(town), first_day=DAY))
    second_day = DAY + datetime.timedelta(1)
    at_dawn, at_noon = (len(feed.runs_between(second_day, hour * 60, hour * 60 + 60)) for hour in (5, 12))
    assert at_dawn == at_noon > 0


def test_a_name_in_the_feed_is_one_line_and_no_formula():
    scenario, result = worked_run()
    stops = scenario.stops.assign(stop_name='=A1,\n"B"')
    assert set(read_feed(design_gtfs(scenario.replace(stops=stops), result)).stops["stop_name"]) == {'\'=A1, "B"'}


def test_a_design_without_bus_lines_has_no_feed():
    with pytest.raises(InputError, match="opens no bus line"):
        design_gtfs(*rail_run())
