import pytest

from odmts import InputError, Network, simulate, who_gains
from tests.towns import street

TRIPS = [("a", "b", 0, 1), ("b", "c", 21, 2), ("c", "d", 0, 3), ("d", "e", 0, 1), ("e", "a", 0, 2), ("a", "c", 0, 1)]
TOWN = street({"a": 0, "b": 5, "c": 10, "d": 15, "e": 20}, "a", TRIPS)
TODAY = Network().with_line("One", ["a", "b"], 60).with_line("Two", ["b", "c"], 60).with_line("Three", ["c", "d"], 60)


def test_everyone_is_counted_once_whether_served_or_not():
    proposal = TODAY.with_headway("Two", 30, offset_min=25).without_line("Three").with_zone("East", ["d", "e"])
    change = who_gains(simulate(TOWN, TODAY), simulate(TOWN, proposal))
    assert change.riders == {
        "gains_service": 1,
        "better": 3,
        "same": 1,
        "worse": 0,
        "loses_service": 3,
        "never_served": 2,
    }
    assert change.riders_by("origin").loc["c", "loses_service"] == 3
    assert change.table.loc["served_riders"].tolist() == [7, 5]
    assert "Lose all service 3" in " ".join(str(change).split())
    assert who_gains(change.after, change.before).riders["worse"] == 3


@pytest.mark.parametrize(
    ("changes", "cause"), [({"capacity": 2}, "different parties"), ({"walk_weight": 2}, "same walk")]
)
def test_unlike_days_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        who_gains(simulate(TOWN, TODAY), simulate(TOWN, TODAY, **changes))
