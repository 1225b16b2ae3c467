"""The wait standard: nine shuttle riders in ten are on time over the period, in each busy hour, and in each zone."""

from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Bools, Floats, Ints

STANDARD_SHARE = 0.9
# A clock hour is judged on its own once this many shuttle riders leave in it.
BUSY_HOUR_RIDERS = 30


class OnTime(NamedTuple):
    """Shares of shuttle riders on time. Each is 1 where there are none.

    `worst` is the least of the `overall` share, those of the busy `hours`, and those of the `zones`' own rides.
    A zone's `verdict` is the least of these that it has a hand in, unless its own riders there did better. So the
    standard is met exactly if every verdict meets it.
    """

    overall: float
    worst: float
    hours: dict[int, float]
    zones: Floats
    verdicts: Floats


def judge_waits(
    riders: Ints, departure_min: Floats, party: Ints, zone: Ints, is_late: Bools, zone_count: int
) -> OnTime:
    """`riders` and `departure_min` are for each party, and the rest for each ride. One late ride is enough."""

    def shares(group: Ints, seats: Ints, late: Bools, size: int) -> tuple[Floats, np.ndarray]:
        every, missed = np.bincount(group, seats, size), np.bincount(group, seats * late, size)
        return np.divide(every - missed, every, out=np.ones(size), where=every > 0), every

    zones, _ = shares(zone, riders[party], is_late, zone_count)
    late_first = np.argsort(~is_late, kind="stable")
    deciding = late_first[np.unique(party[late_first], return_index=True)[1]]
    seats, late, blamed = riders[party[deciding]], is_late[deciding], zone[deciding]
    hour = (departure_min[party[deciding]] // 60).astype(int)
    hour_count = hour.max(initial=0) + 1
    overall = float(shares(np.zeros_like(hour), seats, late, 1)[0][0])
    hours, hour_riders = shares(hour, seats, late, hour_count)
    is_busy = hour_riders >= BUSY_HOUR_RIDERS
    own_overall, _ = shares(blamed, seats, late, zone_count)
    own_hours = shares(blamed * hour_count + hour, seats, late, zone_count * hour_count)[0].reshape(-1, hour_count)
    verdicts = np.minimum(zones, np.maximum(overall, own_overall))
    verdicts = np.minimum(verdicts, np.maximum(hours, own_hours)[:, is_busy].min(axis=1, initial=1))
    worst = float(min(overall, hours[is_busy].min(initial=1), zones.min(initial=1)))
    return OnTime(overall, worst, {int(each): float(hours[each]) for each in np.flatnonzero(is_busy)}, zones, verdicts)
