"""Which day's trips to keep, where a file gives dates."""

import numpy as np

from odmts.inputs.choices import ChoiceNeededError, ImportOptions
from odmts.inputs.dates import day_text
from odmts.inputs.times import Times
from odmts.period import DAY_MIN, Period

NIGHT_ENDS_MIN = 4 * 60


def only_day(times: Times, period: Period | None) -> float | None:
    """The one day that all rows belong to, counting the night after it. NaN with no dates, and None with several."""
    dated = np.isfinite(times.day + times.minute)
    if not dated.any():
        return np.nan
    first_day = float(times.day[dated].min())
    minutes = ((times.day - first_day) * DAY_MIN + times.minute)[dated]
    later = times.day[dated] > first_day
    night_end_min = max(DAY_MIN + NIGHT_ENDS_MIN, period.end_min if period else 0)
    if not later.any() or (minutes.max() < night_end_min and np.ptp(minutes) < DAY_MIN):
        return first_day
    return None


def choose_day(times: Times, name: str, options: ImportOptions) -> float:
    """The ordinal of the day to keep, or NaN where the file has no dates."""
    days = np.unique(times.day[np.isfinite(times.day + times.minute)])
    choices = [day_text(day) for day in days]
    if options.date and len(days):
        day = options.date.toordinal()
        crosses_midnight = options.period is not None and options.period.end_min > DAY_MIN
        if day not in days and not (crosses_midnight and day + 1 in days):
            raise ChoiceNeededError(f"{name} has no trips on {options.date}, but on other days.", "date", choices)
        return day
    if (only := only_day(times, options.period)) is None:
        cause = (
            f"{name} holds trips on {len(days):,} days, from {choices[0]} to {choices[-1]}, and a design is for one."
        )
        raise ChoiceNeededError(cause, "date", choices)
    return only
