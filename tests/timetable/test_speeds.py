import pytest

from odmts.cli import main
from odmts.inputs.formats.archives import write_zip
from odmts.parameters import TravelSettings
from odmts.timetable.speeds import compare_speeds
from tests.inputs.gtfs.feeds import FREQUENCIES, WEDNESDAY, feed_files, make_feed
from tests.timetable.riders import riders_between

TIMETABLE = {"slow": "A 08:00, B 08:10, C 08:32", "fast": "C 08:00, A 08:08", "night": "A 23:00, C 23:50"}
FILES = {
    "trips": "route_id,service_id,trip_id\ns,weekdays,slow\nf,weekdays,fast\nf,weekdays,night\n",
    "routes": "route_id,route_short_name,route_long_name\ns,1,Local\nf,,Express\n",
    "frequencies": f"{FREQUENCIES}fast,07:00:00,08:00:00,1800\n",
}


def at_two_minutes_a_km(*marks):
    return riders_between([(*marks, "08:00", 1)]).replace(travel_settings=TravelSettings(speed_kph=30, circuity=1))


def test_each_run_of_the_period_counts_between_the_stops_that_both_have():
    speeds = compare_speeds(at_two_minutes_a_km(0, 8), make_feed(TIMETABLE, **FILES), WEDNESDAY)
    assert speeds.overall == pytest.approx(3 * 16 / (32 + 2 * 8))
    assert "1.00 times the minutes of today's timetable, from 0.50 on route 1 to 2.00 on route Express." in str(speeds)


def test_with_no_stops_in_common_there_is_no_comparison():
    assert compare_speeds(at_two_minutes_a_km(0, 5), make_feed(TIMETABLE, **FILES), WEDNESDAY) is None


@pytest.mark.parametrize(("files", "said"), [({}, "Between the same stops"), ({"calendar": None}, "timetable cannot")])
def test_an_import_from_a_feed_says_it(tmp_path, capsys, files, said):
    feed, trips = tmp_path / "feed.zip", tmp_path / "trips.csv"
    feed.write_bytes(write_zip(feed_files(TIMETABLE, **FILES | files)))
    trips.write_text("origin,destination,departure\nA,C,08:00\n")
    assert main(["import", "--trips", str(trips), "--stops", str(feed), "--out", str(tmp_path / "out")]) == 0
    assert said in capsys.readouterr().out
