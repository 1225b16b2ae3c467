"""Riders are neither lost nor made up."""

import io
import json

import pyarrow as pa
import pyarrow.parquet
import pytest

from odmts import InputError
from tests.inputs.city import notes, run_import


def riders(imported):
    return imported.scenario.trips["passengers"].sum()


@pytest.mark.parametrize("weight", ["weight", "WTTRDFIN", "trip_weight", "Expansion Factor"])
def test_survey_weights_become_single_riders_around_their_times(weight):
    imported = run_import(
        f"from,to,time,{weight},party size\n007,NA,06:05,30,2\nNA,12,08:00,50,1\n", period="06:00-09:00"
    )
    trips = imported.scenario.trips
    assert trips["passengers"].tolist() == [1] * 80
    assert trips["departure_min"][:30].between(360, 380).all()
    assert trips["departure_min"][30:].between(465, 495).all()
    assert trips["departure_min"].nunique() > 70
    assert imported.scenario.data_label == "Made-up times"


def test_a_weight_can_be_left_out_and_then_gets_a_note():
    imported = run_import("from,to,time,weight\n007,NA,8:00,70\n", columns={"weight": ""})
    assert (riders(imported), imported.scenario.data_label) == (1, "")
    assert "like a survey weight" in notes(imported)


@pytest.mark.parametrize(
    ("km", "count", "expected"),
    [("2.5", "4.000", 4), ("2,5", "4.000", 4000), ("2,5", "4,000", 4), ("2.5", "4,000", 4000)],
)
@pytest.mark.parametrize("separator", ";\t")
def test_other_columns_show_the_decimal_mark(separator, km, count, expected):
    assert riders(run_import(f"from;to;km;trips\n007;NA;{km};{count}\n".replace(";", separator))) == expected


@pytest.mark.parametrize("month", ["5", "May"])
def test_a_date_may_stand_in_three_columns(month):
    trips = f"Year,Month,Day,Hour,from,to,riders\n2026,{month},6,7,007,NA,2\n2026,{month},7,7,007,NA,3\n"
    assert riders(run_import(trips, date="2026-05-07")) == 3


def test_a_trip_that_was_booked_by_its_arrival_leaves_when_it_did():
    trips = "from,to,Requested Pickup Time,Booking Time,Actual Pickup Time\n007,NA,7:00,5:00,7:06\nNA,12,,5:00,7:40\n"
    assert run_import(trips).scenario.trips["departure_min"].tolist() == [420, 460]


def test_a_blank_count_is_one_rider_on_a_trip_and_none_among_counts():
    imported = run_import("from,to,time,riders\n007,NA,7:00,2\nNA,12,7:10,\n")
    assert (riders(imported), "Trips with no riders (1) count as one" in notes(imported)) == (3, True)
    assert riders(run_import("from,to,riders\n007,NA,2\nNA,12,\n")) == 2


def test_ids_that_lost_a_trailing_zero():
    trips = run_import("from,to\n31.1,32.25\n", "id,lat,lon\n31.10,45,7\n32.250,45.1,7\n").scenario.trips
    assert trips[["origin", "destination"]].to_numpy().tolist() == [["31.10", "32.250"]]


def test_groups_that_differ_in_letter_case_are_one():
    trips = "from,to,group\n007,NA,STUDENT\n007,NA,Student\n007,NA,student\n007,NA,staff\n"
    assert run_import(trips).scenario.trips["group"].tolist() == ["Student"] * 3 + ["staff"]


def test_an_unknown_time_zone_is_named():
    buffer, times = io.BytesIO(), pa.array([0], pa.timestamp("ms", "Nowhere/Town"))
    pyarrow.parquet.write_table(pa.table({"from": ["007"], "to": ["NA"], "time": times}), buffer)
    with pytest.raises(InputError, match="Nowhere/Town"):
        run_import(buffer.getvalue())


def test_records_may_hold_their_ends_as_objects():
    record = {"pickup": {"type": "Point", "coordinates": [-83.749, 42.28]}, "dropoff": {"lat": 42.27, "lng": -83.73}}
    trips = run_import(json.dumps([record | {"time": "8:00"}])).scenario.trips
    assert trips[["origin", "destination"]].to_numpy().tolist() == [["007", "NA"]]


def test_counts_with_no_times_ask_for_a_period_and_the_source_counts_what_was_left_out():
    counts = "from,to,trips\n007,NA,5\n007,X,2\n"
    unbounded, bounded = run_import(counts), run_import(counts, period="07:00-08:00")
    assert (unbounded.report.needs_period, bounded.report.needs_period) == (True, False)
    assert "--period" in unbounded.report.notes[0]
    assert "Rows left out: 1 of 2 (1 unknown stop)." in bounded.scenario.source


@pytest.mark.parametrize("travel", [None, "from,to,minutes,km\n007,NA,4,2\nNA,007,4,2\n"])
def test_a_traffic_factor_slows_all_driving_and_the_report_shows_the_speed(travel):
    free, slow = (run_import("from,to\n007,NA\n", travel=travel, hubs=1, traffic_factor=each) for each in (1, 1.5))
    assert free.report.mean_speed_kph == pytest.approx(30 if travel else free.scenario.travel_settings.speed_kph)
    assert slow.report.mean_speed_kph == pytest.approx(free.report.mean_speed_kph / 1.5)
    assert f"Driving averages {slow.report.mean_speed_kph:.0f} km an hour" in notes(slow)


def test_a_peak_that_is_kept_as_a_whole_day_gets_a_note():
    peak = "from,to,time\n007,NA,07:05\nNA,12,08:40\n"
    assert "(--period 07:00-09:00)" in notes(run_import(peak))
    assert "paid for the whole day" not in notes(run_import(peak, period="00:00-24:00"))
    assert "paid for the whole day" not in notes(run_import(peak + "12,NA,21:00\n"))
