"""Changes between vehicles, under the feed's rules for them.

The router knows only stops. So a route or trip that a rule is for gets a stop of its own in the same place.
"""

import dataclasses

import numpy as np
import pandas as pd

from odmts import limits
from odmts.inputs.gtfs import Feed
from odmts.inputs.gtfs.transfers import ANY, ENDS, IN_SEAT, TIMED
from odmts.timetable.walking import Walking, Walks, near_pairs, transfer_minutes, walk_minutes, walks_of

# The columns of a stop that no rule names.
PLAIN_STOP = {"base": ANY, "route": ANY, "trip": ANY, "is_open": True}


def with_own_stops(feed: Feed, running_trips: "pd.Series[int]") -> Feed:
    """The feed with those stops, each with its `base` stop, `route` and `trip`, and whether it `is_open` to the street.

    One that is not lets riders stay aboard from a trip into the next, where they may not get off or on.
    """
    rules, calls = feed.transfers, feed.calls.assign(route=feed.trip_routes[feed.calls["trip"]])
    rules = rules[rules[["from_trip", "to_trip"]].isin([ANY, *running_trips]).all(axis=1)]

    def named(what: str, rules: pd.DataFrame, ends: tuple[str, ...] = ENDS) -> np.ndarray:
        pairs = np.vstack([rules[[f"{end}_stop", f"{end}_{what}"]].to_numpy(dtype=int) for end in ends])
        return np.isin(calls["stop"].to_numpy() << 32 | calls[what].to_numpy(), pairs[:, 0] << 32 | pairs[:, 1])

    by_trip, seated = named("trip", rules), rules[rules["kind"] == IN_SEAT]
    has_own = by_trip | named("route", rules)
    stays_on = named("trip", seated, ENDS[:1]) & ~calls["trip"].duplicated(keep="last").to_numpy()
    stayed_on = named("trip", seated, ENDS[1:]) & ~calls["trip"].duplicated().to_numpy()
    own = pd.DataFrame(
        {
            "base": calls["stop"],
            "route": calls["route"],
            "trip": calls["trip"].where(by_trip, ANY),
            "is_open": ~((stays_on & ~calls["can_alight"]) | (stayed_on & ~calls["can_board"])),
        }
    )[has_own]
    calls.loc[has_own, "stop"] = len(feed.stops) + own.groupby(list(own), sort=False).ngroup()
    plain = pd.DataFrame(PLAIN_STOP | {"base": np.arange(len(feed.stops))})
    stops = pd.concat([plain, own.drop_duplicates()], ignore_index=True).join(
        feed.stops[["stop_lat", "stop_lon"]], on="base"
    )
    calls = calls.assign(can_alight=calls["can_alight"] | stays_on, can_board=calls["can_board"] | stayed_on)
    return dataclasses.replace(feed, stops=stops, calls=calls, transfers=rules)


def find_changes(stops: pd.DataFrame, rules: pd.DataFrame | None, walking: Walking) -> Walks:
    """Among the stops of a feed `with_own_stops`, and any others that are a `PLAIN_STOP`.

    A rule allows a change however far the walk, and at a timed one the bus waits.
    """
    is_open = stops["is_open"].to_numpy(dtype=bool)
    near = pd.DataFrame(dict(zip(ENDS, near_pairs(stops, stops, walking), strict=True)))
    changes = near[is_open[near["from"]]].assign(kind=np.nan, least_min=np.nan)
    if rules is not None and len(rules):
        rules = rules.rename_axis("order").reset_index()
        for end in ENDS:
            rules = pd.concat(_at_own_stops(rules, stops, end, what) for what in ("stop", "route", "trip"))
            limits.FEED_WALKS.check(len(rules), "The feed")
        rules = rules[(rules["kind"] == IN_SEAT) | (is_open[rules["from"]] & is_open[rules["to"]])]
        changes = pd.concat([rules.sort_values("order"), changes]).drop_duplicates(list(ENDS)).sort_values(list(ENDS))
    start, stop = (changes[each].to_numpy(dtype=np.int64) for each in ENDS)
    kind = changes["kind"].to_numpy(dtype=float)
    takes_time = ~np.isin(kind, [TIMED, IN_SEAT])
    walk_min = np.where(takes_time, walk_minutes(stops, start, stops, stop, walking, ~np.isnan(kind)), 0)
    change_min = np.fmax(walk_min + takes_time * transfer_minutes(stops)[stop], changes["least_min"].to_numpy(float))
    return walks_of(len(stops), start, stop, walk_min, change_min, kind == IN_SEAT)


def _at_own_stops(rules: pd.DataFrame, stops: pd.DataFrame, end: str, what: str) -> pd.DataFrame:
    """The rules whose one `end` is narrowed down to `what`, once for each stop that they hold at."""
    narrowest = np.select([rules[f"{end}_trip"] != ANY, rules[f"{end}_route"] != ANY], ["trip", "route"], "stop")
    keys = {"base": f"{end}_stop"} | ({} if what == "stop" else {what: f"{end}_{what}"})
    own = stops[list(keys)].rename(columns=keys).rename_axis(end).reset_index()
    return pd.merge(rules[narrowest == what], own)
