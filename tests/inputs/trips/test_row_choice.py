import pytest

from odmts import InputError
from tests.inputs.city import left_out, notes, run_import

BOOKINGS = "from,to,time,Request Status\n007,NA,8:00,Completed\nNA,12,8:05,Cancelled\n12,B4,8:10,No Show\n"
WEEK = "from,to,time,day\n007,NA,8:00,Mon\nNA,12,8:05,Tuesday\n12,B4,8:10,SAT\n"
DAY_TYPES = "from,to,time,DAY_TYPE\n007,NA,8:00,WEEKDAY\nNA,12,8:05,WEEKENDS/HOLIDAY\n"


def test_a_status_is_pointed_out_until_rows_are_chosen_by_it():
    assert "(Completed, Cancelled, No Show). To choose, add --keep 'Request Status=" in notes(run_import(BOOKINGS))
    imported = run_import(BOOKINGS, keep={"request_status": ["completed", "No Show"]})
    assert left_out(imported) == {3: "not among the values to keep"}
    assert "Check" not in notes(imported)


def test_a_value_that_no_row_has_is_refused():
    with pytest.raises(InputError, match=r"no row where Request Status is 'Done'\. Keep some of: Completed, Canc"):
        run_import(BOOKINGS, keep={"Request Status": "Done"})


@pytest.mark.parametrize(
    ("trips", "day", "origin"),
    [
        (WEEK, "monday", "007"),
        (WEEK, "Tue", "NA"),
        (WEEK, "2026-03-21", "12"),
        (DAY_TYPES, "2026-03-18", "007"),
        (DAY_TYPES, "Sunday", "NA"),
        (DAY_TYPES, "WEEKENDS/HOLIDAY", "NA"),
    ],
    ids=range(6),
)
def test_a_day_of_the_week_is_chosen_by_name_or_date(trips, day, origin):
    imported = run_import(trips, date=day)
    assert imported.scenario.trips["origin"].tolist() == [origin]
    assert set(left_out(imported).values()) == {"on another day"}


@pytest.mark.parametrize(("day", "cause"), [(None, "several days"), ("2026-03-18", "no trips for Wednesday")])
def test_several_days_of_the_week_need_a_choice(day, cause):
    with pytest.raises(InputError, match=f"{cause} in its column day.* --date: Mon, Tuesday, SAT"):
        run_import(WEEK, date=day)
