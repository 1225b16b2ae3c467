"""What is driven and paid of a timetable, once it is known where riders got on and off."""

import numpy as np
import pandas as pd

from odmts.period import Period
from odmts.support.arrays import Bools, Ints
from odmts.timetable.timetable import Timetable


def drive_buses(
    timetable: Timetable,
    keeps_headway: Bools,
    rides: tuple[Ints, Ints],
    period: Period,
    stop_min: float,
    least_shift_min: float,
) -> tuple[pd.DataFrame, Ints]:
    """The buses' visits, and the row among them of each call. `rides` are the calls of boardings and of alightings.

    A visit has vehicle, stop, arrive_min, leave_min, line, and the `trip` that it is left on, or -1.

    A bus is paid from the period's start or its own, until the period's end or its last rider is off. One that
    `keeps_headway`, by its line, also finishes the drive that it is on, and works the shortest shift.
    """
    calls = {name: column.to_numpy() for name, column in timetable.calls.items()}
    place = pd.factorize(timetable.stops["stop_id"])[0][calls["stop"]]
    starts_trip = np.diff(calls["trip"], prepend=-1) != 0
    is_new = ~starts_trip | (np.diff(calls["vehicle"], prepend=-1) != 0) | (np.diff(place, prepend=-1) != 0)
    visit_of_call, firsts, lasts = is_new.cumsum() - 1, np.flatnonzero(is_new), np.flatnonzero(np.roll(is_new, -1))
    vehicle, line = calls["vehicle"][lasts], calls["line"][lasts]
    arrive_min, leave_min = calls["arrive_min"][firsts], calls["leave_min"][lasts]
    boards, alights = (np.bincount(visit_of_call[each], minlength=len(firsts)) > 0 for each in rides)

    is_first, is_last = np.diff(vehicle, prepend=-1) != 0, np.diff(vehicle, append=-1) != 0
    shift, is_rostered = is_first.cumsum() - 1, keeps_headway[line]
    set_out_min = np.where(is_first, leave_min, np.where(is_rostered, np.roll(leave_min, 1), arrive_min))
    is_needed = (set_out_min < period.end_min) | alights
    until = np.maximum.reduceat(np.where(is_needed, np.arange(len(shift)), -1), np.flatnonzero(is_first))
    shift_end_min = leave_min[is_last][shift]
    is_kept = (np.arange(len(shift)) <= until[shift]) & (shift_end_min > period.start_min)
    is_kept &= (leave_min >= period.start_min - 1e-6) | (np.arange(len(shift)) == until[shift])

    kept = np.flatnonzero(is_kept)
    begins, ends = (kept[np.diff(shift[kept], **{side: -1}) != 0] for side in ("prepend", "append"))
    off_min = np.where(alights, np.minimum(leave_min, arrive_min + stop_min), arrive_min)[ends]
    start_min = np.where(is_first[begins], arrive_min[begins], -np.inf).clip(period.start_min, None)
    doors_min = np.where(boards[begins], leave_min[begins] - stop_min * is_rostered[begins], np.inf)
    arrive_min[begins] = start_min = np.minimum(start_min, doors_min)
    end_min = np.maximum(off_min, np.minimum(shift_end_min[ends], period.end_min))
    leave_min[ends] = np.maximum(end_min, start_min + least_shift_min * is_rostered[ends])
    trip = np.where(np.roll(starts_trip, -1)[lasts], -1, calls["trip"][lasts])
    trip[ends] = -1

    columns = {
        "stop": calls["stop"][lasts],
        "arrive_min": arrive_min,
        "leave_min": leave_min,
        "line": line,
        "trip": trip,
    }
    visits = {"vehicle": np.cumsum(np.diff(shift[kept], prepend=-1) != 0) - 1}
    visits |= {name: values[kept] for name, values in columns.items()}
    return pd.DataFrame(visits), (is_kept.cumsum() - 1)[visit_of_call]
