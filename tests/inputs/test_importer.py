import io

import numpy as np
import pandas as pd
import pytest

from odmts import InputError
from odmts.inputs.formats.archives import write_zip
from odmts.inputs.places.coordinates import Places
from odmts.inputs.places.hubs import propose_hubs
from odmts.inputs.templates import TEMPLATES
from odmts.travel import great_circle_km
from tests.inputs.city import STOPS, TRIPS, left_out, notes, run_import

POINTS = "42.2801,-83.7488,42.2448,-83.6522"
COORDINATES = f"o_lat,o_lon,d_lat,d_lon,time\n{POINTS},08:00\n42.2703,-83.7296,42.2411,-83.6139,08:10\n"
COUNTS = "start_stop,end_stop,counts\n007,12,900\nNA,B4,100\n"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Origin Stop,Destination Stop,Departure Time,Riders", "007,12,8:00,2"),
        ("ORIGIN_PT_CODE,DESTINATION_PT_CODE,SchTime,TOTAL_TRIPS", "007,12,8:00,2"),
        ("Origin Station Complex ID,Destination Station Complex ID,Time,Estimated Average Ridership", "007,12,8:00,2"),
        ("O,D,Time,Trips", "007,12,8:00,2"),
        ("fare,lat1,lon1,lat2,lon2,time,n", f"1,{POINTS},8:00,2"),
        ("from_stop_id,to_stop_id,dep_time,pax", "007,12,8:00,2"),
        ("PULocationID,DOLocationID,tpep_dropoff_datetime,tpep_pickup_datetime,passenger_count", "007,12,9:00,8:00,2"),
        ("start,end,from,to,# of passengers", "8:00,9:00,007,12,2"),
        ("Boarding Stop Name,Alighting Stop Name,Arrival,When,Party size", "café müller,MARKET,9:00,8:00,2"),
        ("pickup_lat,pickup_lng,dropoff_lat,dropoff_lng,request_time,num_riders", f"{POINTS},8:00,2"),
        ("startLatitude,startLongitude,endLatitude,endLongitude,started_at,seats", f"{POINTS},8:00,2"),
        ("Y_origin,X_origin,Y_dest,X_dest,timestamp,persons", f"{POINTS},8:00,2"),
        ("origin,destination,time,count", 'POINT (-83.7488 42.2801),"42.2448, -83.6522",8:00,2'),
        ("start_station_id,end_station_id,start_lat,start_lng,end_lat,end_lng,time,riders", f"B4,,{POINTS},8:00,2"),
    ],
    ids=lambda text: text[:20],
)
def test_columns_are_recognised_under_the_names_people_use(header, row):
    trips = run_import(f"{header}\n{row}\n").scenario.trips
    assert trips[["origin", "destination", "departure_min", "passengers"]].to_numpy().tolist() == [
        ["007", "12", 480, 2]
    ]


def test_the_guess_can_be_corrected_and_unused_columns_are_named():
    imported = run_import(columns={"origin": "Destination", "destination": "origin", "passengers": ""})
    assert imported.scenario.trips["origin"].tolist() == ["NA", "12", "B4", "007"]
    assert imported.scenario.trips["passengers"].sum() == 4
    assert "were not used: passengers" in notes(imported)
    with pytest.raises(InputError, match="Did you mean origin"):
        run_import(columns={"orign": "origin"})


def test_every_row_is_kept_or_left_out_for_a_reason():
    rows = {
        "a,007,NA,05:59,1": "outside the period",
        "b,007,007,08:00,1": "same origin and destination",
        "c,007,=7+1,08:00,1": "unknown stop",
        "d,7,NA,08:00,1": "unknown stop",
        "e,007,NA,08:00,0": "no riders",
        "f,007,NA,08:00,-2": "negative, absurd or unreadable rider count",
        "g,007,NA,08:00,1e9": "negative, absurd or unreadable rider count",
        "h,=cmd,NA,08:00,1": "unknown stop",
    }
    imported = run_import(TRIPS + "\n".join(rows), period="06:00-26:00")
    assert left_out(imported) == dict(enumerate(rows.values(), start=6))
    assert (imported.report.rows_read, imported.report.rows_kept, len(imported.scenario.trips)) == (12, 4, 4)
    assert "3 unknown stop (rows 8, 9, 13)" in str(imported.report)
    download = pd.read_csv(io.BytesIO(imported.report.left_out_csv()))
    assert download.iloc[-1].tolist() == ["trips.csv", 13, "unknown stop", "'=cmd, NA"]


def test_bad_coordinates_are_left_out_with_and_without_stops():
    trips = COORDINATES * 4 + "0,0,42.27,-83.73,08:00\n42.28,-83.75,48.85,2.35,08:00\n42.28,-83.75,42.3,-83.6,08:00\n"
    far_off = dict.fromkeys((13, 14), "far-off or zero coordinates")
    assert left_out(run_import(trips)) == far_off | {15: "too far from a stop"}
    assert left_out(run_import(trips, max_snap_m=9000)) == left_out(run_import(trips, stops=None)) == far_off


def test_virtual_stops_lie_near_the_ends():
    scenario = run_import(COORDINATES, stops=None, stop_spacing_m=400).scenario
    origins = scenario.stops.iloc[scenario.stop_rows(scenario.trips["origin"])]
    km = great_circle_km(origins["stop_lat"], origins["stop_lon"], [42.2801, 42.2703], [-83.7488, -83.7296])
    assert len(scenario.stops) == 4
    assert (km < 0.4 / 2**0.5).all()


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {"trips": COORDINATES.replace("o_lat,o_lon,d_lat,d_lon", "o_lon,o_lat,d_lon,d_lat"), "stops": None},
            "swapped",
        ),
        ({"stops": STOPS.replace("stop_lat,stop_lon", "stop_lon,stop_lat")}, "swapped in stops.csv"),
        ({"trips": "olat,olon,dlat,dlon\n24.9,60.1,25,60.2\n", "stops": "id,lat,lon\n1,60.1,24.9\n"}, "swapped"),
        ({"stops": "id,x,y\n007,273000,4684000\n"}, "not degrees"),
        ({"stops": STOPS + "NA,Elsewhere,42.3,-83.6,0\n"}, "row 6: stop_id is 'NA'. An earlier row"),
        ({"stops": None}, "Give the stops too"),
        ({"period": "03:00-04:00"}, "No trip is left of trips.csv: 4 outside the period"),
        ({"hubs": 5}, "from 1 to 4"),
        ({"hubs": "stop_id\n007\n99\n"}, "row 3: the hub is '99'"),
        ({"hubs": "99\n007\n"}, "row 1: the hub is '99'"),
        ({"hubs": []}, "list of hubs is empty"),
        ({"perod": "06:00-10:00"}, "Did you mean period"),
    ],
)
def test_what_cannot_be_imported_names_its_cause(files, cause):
    with pytest.raises(InputError, match=cause):
        run_import(**files)


def test_counts_become_single_riders_at_seeded_times():
    def departures(**options):
        return run_import(COUNTS, period="06:00-10:00", **options).scenario.trips["departure_min"]

    imported = run_import(COUNTS, period="06:00-10:00")
    assert imported.scenario.trips.groupby("origin")["passengers"].count().to_dict() == {"007": 900, "NA": 100}
    assert "synthetic: spread evenly over the period (profile even, seed 0)" in imported.scenario.source
    assert departures().equals(departures()) and not departures().equals(departures(seed=1))
    assert departures().between(360, 600, "left").all()
    assert departures().between(450, 510).mean() == pytest.approx(0.25, abs=0.05)
    assert departures(profile="peak").between(450, 510).mean() > 0.35
    assert str(run_import(COUNTS).scenario.period) == "00:00-24:00"


def test_fractional_counts_keep_their_total():
    imported = run_import("from,to,flow\n" + "007,12,0.25\n" * 400)
    assert imported.scenario.trips["passengers"].sum() == imported.report.rows_kept == 100


def test_a_square_of_counts():
    trips = run_import(",007,NA,12\n007,0,2,\nNA,1,0,3\n12,0,0,0\n").scenario.trips
    assert trips.groupby(["origin", "destination"]).size().to_dict() == {
        ("007", "NA"): 2,
        ("NA", "007"): 1,
        ("NA", "12"): 3,
    }


def test_a_row_of_data_is_never_taken_for_the_header():
    imported = run_import(
        "A,B,why,then\n007,NA,Shop,School\n12,NA,Home,Work\n", columns={"origin": "A", "destination": "B"}
    )
    assert imported.report.rows_kept == 2
    assert run_import(stops=STOPS.replace("Market", "Station"), hubs="Campus\nStation\n").scenario.hubs == ["NA", "12"]


def test_a_shared_name_means_a_stop_only_where_its_bearers_are_neighbours():
    stops = STOPS + "13,Market,42.2451,-83.652,0\n14,Campus,42.3,-83.7,0\n"
    imported = run_import("from,to\nEast Depot,Market\nEast Depot,Campus\n", stops)
    assert (imported.scenario.trips["destination"].tolist(), left_out(imported)) == (["12"], {3: "unknown stop"})


def test_repeated_trip_ids_are_replaced():
    imported = run_import(TRIPS.replace("t2", "t1"))
    assert imported.scenario.trips["trip_id"].tolist() == ["1", "2", "3", "4"]
    assert "numbered instead" in notes(imported)


@pytest.mark.parametrize(
    "hubs",
    [
        "stop_id\nNA\n12\n",
        "NA\n12",
        "NA,12",
        "Our hubs\nStop\nna\n12\n",
        "Name\nCampus\nMarket\n",
        "id,lat,lon\n12,42.27,-83.73\n13,42.2451,-83.652\n",
    ],
)
def test_hub_lists(hubs):
    assert run_import(hubs=hubs).scenario.hubs == ["NA", "12"]


def test_hubs_by_coordinates_become_named_stops_among_virtual_ones():
    scenario = run_import(COORDINATES, stops=None, hubs="name,lat,lon\nCentre,42.26,-83.7\n").scenario
    assert scenario.stops[scenario.stops["is_hub"]].iloc[0, 1:4].tolist() == ["Centre", 42.26, -83.7]


def test_proposed_hubs_follow_the_riders():
    places = Places(np.full(7, 45.0), 7 + np.array([0, 1, 2, 50, 51, 52, 90]) / 1000)
    assert propose_hubs(places, np.array([1, 1, 1, 1, 1, 9, 0.0]), 2).tolist() == [1, 5]
    assert run_import(COUNTS + "12,007,50\n", hubs=2).scenario.hubs == ["007", "12"]


def test_a_ride_feed_brings_its_own_stops_and_stations_stay_only_where_named():
    stops = (
        "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
        "S,South,45,7,1,\nS1,South,45,7.0001,0,S\nN,North,45.1,7,1,\nN1,North,45.1,7.0001,0,N\nE,Door,45,7,2,S\n"
    )
    rides = (
        "rider_id,trip_id,boarding_stop_id,alighting_stop_id,service_date,boarding_time\nR1,T,S1,N,20260318,6:00:00\n"
    )
    feed = write_zip({"feed/stops.txt": stops.encode(), "feed/rider_trip.txt": rides.encode(), "feed/trips.txt": b"x"})
    for imported in (run_import(feed, stops=None), run_import(rides, stops=stops)):
        assert imported.scenario.stops["stop_id"].tolist() == ["S1", "N", "N1"]
        assert imported.scenario.trips.iloc[0, :4].tolist() == ["R1", "S1", "N", 360]


@pytest.mark.parametrize("trips", ["trips.csv", "trips_by_coordinates.csv", "trip_counts.csv"])
def test_the_templates_import_whole(trips):
    imported = run_import(TEMPLATES[trips], **{name: TEMPLATES[f"{name}.csv"] for name in ("stops", "hubs", "travel")})
    assert imported.report.left_out.empty
    assert (imported.scenario.hubs, imported.scenario.matrix.repaired_pairs) == (["A", "D"], 0)


def test_a_city_swapped_into_the_sea_is_refused():
    berlin = "52.52,13.40,52.50,13.45,8:00\n"
    assert len(run_import(f"o_lat,o_lon,d_lat,d_lon,time\n{berlin}", None).scenario.trips) == 1
    with pytest.raises(InputError, match=r"swapped in trips\.csv: its places lie in the open sea"):
        run_import(f"o_lon,o_lat,d_lon,d_lat,time\n{berlin}", None)


@pytest.mark.parametrize(
    "pack", [lambda stops: stops, lambda stops: write_zip({"stops.txt": stops})], ids=["csv", "feed"]
)
def test_trips_may_name_stops_by_their_codes_and_a_guessed_code_page_is_noted(pack):
    stops = "stop_id,stop_code,stop_name,stop_lat,stop_lon\n1,2,Café,42.28,-83.75\n2,30,B,42.27,-83.73\n"
    imported = run_import("from,to\n2,30\n", pack(stops.encode("cp1252")))
    assert imported.scenario.trips[["origin", "destination"]].to_numpy().tolist() == [["1", "2"]]
    assert "found by their stop_code" in notes(imported)
    assert "was read as cp1252" in notes(imported)
    by_id = run_import("from,to\n2,1\n", pack(stops.encode("cp850")), encoding="cp850").scenario
    assert (by_id.trips["origin"][0], by_id.stops["stop_name"][0]) == ("2", "Café")


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        ("route", "42"),
        ("year", "2024"),
        ("fare", "2.50"),
        ("time,fare,total", "8:00,12,14"),
        ("time,passenger", "8:00,1041"),
        ("time,Rider", "8:00,Ann"),
        ("Rider No", "1041"),
    ],
)
def test_other_numbers_are_not_taken_for_riders(headings, values):
    assert run_import(f"from,to,{headings}\n007,NA,{values}\n").scenario.trips["passengers"].tolist() == [1]


@pytest.mark.parametrize(("value", "departure"), [("0:12:00", None), ("12", None), ("8:12", "Trip Time")])
def test_a_trip_time_is_a_departure_only_if_it_reads_like_one(value, departure):
    assert run_import(f"from,to,Trip Time\n007,NA,{value}\n").report.columns.get("departure") == departure


@pytest.mark.parametrize("parts", ["AM,MD", "7:00,8:00", "6-7,7-8"])
def test_counts_side_by_side_need_a_choice(parts):
    trips = f"from,to,{parts}\n007,NA,3,5\n"
    with pytest.raises(InputError, match="are not used, but may hold counts of riders"):
        run_import(trips)
    assert len(run_import(trips, columns={"passengers": parts.split(",")[1]}).scenario.trips) == 5


def test_counts_on_the_half_hour_are_pointed_out_and_can_be_spread():
    trips = "from,to,time,riders\n007,NA,7:30,300\n"
    assert "add --band-min 30" in notes(run_import(trips))
    departures = run_import(trips, band_min=30).scenario.trips["departure_min"]
    assert (len(departures), int(departures.min()), int(departures.max())) == (300, 450, 479)
