"""Small feeds for tests, with stops along one meridian so that walks can be checked by hand."""

import datetime
import math

from odmts.inputs.formats.archives import write_zip
from odmts.inputs.gtfs import read_feed
from odmts.travel import EARTH_RADIUS_KM

WEDNESDAY = datetime.date(2026, 6, 10)
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\n"
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
KM_MARKS = {"A": 0, "B": 2, "C": 8, "D": 12}


def latitude(km):
    return 45 + math.degrees(km / EARTH_RADIUS_KM)


def feed_files(timetable, km_marks=KM_MARKS, **files):
    """`timetable` maps trip ids to calls like `A 08:00, B 08:05/08:06 no-boarding, C -, D 08:20 no-alighting`.

    Trips run on weekdays in June 2026. `files` adds or replaces files, and None removes one.
    """
    stop_times = STOP_TIMES
    for trip, calls in timetable.items():
        for sequence, call in enumerate(calls.split(",")):
            stop, times, *flags = call.split()
            arrival, *_, departure = ["" if time == "-" else f"{time}:00" for time in times.split("/")] * 2
            closed = ",".join("1" if flag in flags else "" for flag in ("no-boarding", "no-alighting"))
            stop_times += f"{trip},{arrival},{departure},{stop},{sequence * 5},{closed}\n"
    stops = "".join(f"{stop},Stop {stop},{latitude(km)},7\n" for stop, km in km_marks.items())
    texts = {
        "stops": f"stop_id,stop_name,stop_lat,stop_lon\n{stops}",
        "trips": "route_id,service_id,trip_id\n" + "".join(f"r,weekdays,{trip}\n" for trip in timetable),
        "stop_times": stop_times,
        "calendar": f"{CALENDAR}weekdays,1,1,1,1,1,0,0,20260601,20260630\n",
    } | files
    return {
        f"{name}.txt": text.encode() if isinstance(text, str) else text
        for name, text in texts.items()
        if text is not None
    }


def make_feed(timetable, km_marks=KM_MARKS, **files):
    return read_feed(write_zip(feed_files(timetable, km_marks, **files)), "feed.zip")
