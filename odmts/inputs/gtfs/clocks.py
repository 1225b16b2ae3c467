"""A feed's times are those of its agency's time zone, which need not be the clock at its stops."""

import datetime
import zoneinfo
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple


class Clocks(NamedTuple):
    """The names of the time zones of the `agency`, of the `stops` as the feed states it, and of their place `on_map`.

    Each is empty where it is unknown.
    """

    agency: str = ""
    stops: str = ""
    on_map: str = ""

    def ahead_min(self, day: datetime.date) -> float:
        """What to add to the feed's times of this service day for the local clock."""
        return _ahead_min(self.stops, self.agency, day)

    def describe(self, day: datetime.date) -> list[str]:
        if ahead_min := self.ahead_min(day):
            moved = f"{abs(ahead_min):g} minutes {'later' if ahead_min > 0 else 'earlier'}"
            return [f"The feed's times are in {self.agency}, and were moved {moved} for its stops in {self.stops}."]
        # Such a feed may as well have local times under a wrong zone, so nothing is moved.
        if not self.stops and _ahead_min(self.on_map, self.agency, day):
            return [
                f"The feed's time zone is {self.agency}, but its stops lie in {self.on_map}. Its times were taken as "
                "local. If they are not, give the stops a stop_timezone."
            ]
        return []


def commonest(zones: Iterable[str]) -> str:
    return max(counts := Counter(zones), key=counts.__getitem__, default="")


def zone_on_map(lat: float, lon: float) -> str:
    """Empty in the open sea, where only made-up towns lie."""
    from tzfpy import get_tz

    return "" if (zone := get_tz(lon, lat)).startswith("Etc/") else zone


def _ahead_min(zone: str, of_zone: str, day: datetime.date) -> float:
    """At noon, which GTFS counts from. 0 if either is no time zone."""
    noon = datetime.datetime.combine(day, datetime.time(12))
    try:
        here, there = (zoneinfo.ZoneInfo(name).utcoffset(noon) or datetime.timedelta() for name in (zone, of_zone))
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return 0
    return (here - there).total_seconds() / 60
