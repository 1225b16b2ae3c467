"""Today's cost and travel times for a scenario's period, from a GTFS feed or as typed."""

import datetime
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from odmts.inputs.gtfs import Feed, read_feed
from odmts.inputs.places.stops import places_of
from odmts.period import Period, parse_date
from odmts.scenario import Scenario
from odmts.timetable.routing import route_trips
from odmts.timetable.service import measure_service
from odmts.timetable.settings import TodaySettings, TypedFigures
from odmts.timetable.speeds import compare_speeds
from odmts.timetable.walking import stop_tree

FAR_KM = 3
NOTABLE_FAR_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Baseline:
    """Today's network in one period. `mean_travel_min` is over the `served_riders`, and None if there are none.

    `trips` is the table of `route_trips`. Typed figures have none, nor the fields after it. `vehicle_hours`
    include `layover_hours`, and `fleet` is the most vehicles in service at once. `cost` is for those hours, which
    lie within the period. `hours_after_period` come on top, until each vehicle's last rider is off. `speed_note` is
    the one of the `notes` that compares the feed's speeds with the scenario's, and so is no warning.
    """

    period: Period
    cost: float
    riders: int
    served_riders: int
    mean_travel_min: float | None
    notes: list[str] = field(default_factory=list)
    trips: pd.DataFrame | None = field(default=None, repr=False)
    vehicle_hours: float | None = None
    date: datetime.date | None = None
    settings: TodaySettings | None = None
    feed_name: str = ""
    synthetic: bool = False
    layover_hours: float | None = None
    vehicle_km: float | None = None
    fleet: int | None = None
    speed_note: str = ""
    hours_after_period: float | None = None

    @property
    def unserved_riders(self) -> int:
        return self.riders - self.served_riders

    def at_rate(self, cost_per_hour: float) -> "Baseline":
        """The same timetable at another rate. Typed figures stay as they are."""
        if self.settings is None or self.vehicle_hours is None:
            return self
        settings = self.settings.replace(cost_per_hour=cost_per_hour)
        return replace(self, settings=settings, cost=self.vehicle_hours * cost_per_hour)


def assess_today(
    scenario: Scenario,
    feed: Feed | str | Path,
    *,
    date: datetime.date | str | None = None,
    settings: TodaySettings | None = None,
) -> Baseline:
    """Cost a feed's service in the scenario's period, and route the period's trips on it.

    `date` is a typical weekday of the feed unless given. For several periods, read the feed once with `read_feed`.
    """
    feed = feed if isinstance(feed, Feed) else read_feed(feed)
    feed = feed.seen_from(*places_of(scenario.stops).centre)
    settings, period = settings or TodaySettings(), scenario.period
    day = feed.typical_date() if date is None else parse_date(date)
    runs = feed.runs_between(day, period.start_min, period.end_min + settings.max_trip_min)
    service = measure_service(scenario, feed, day)
    notes = [*_area_notes(scenario, feed), *feed.notes, *feed.notes_between(day, period.start_min, period.end_min)]
    if service.booked_hours:
        notes.append(
            f"Of today's {service.hours:,.1f} vehicle-hours, {service.booked_hours:,.1f} are on trips that run only "
            "when booked. They are costed and ridden as if all ran, so today may really cost less."
        )
    if not service.hours:
        feed.require_service(day)
        notes.insert(0, f"No vehicle runs in {period} on {day}.")
    speed_note = str(compare_speeds(scenario, feed, day) or "")
    trips, overtime_hours = route_trips(scenario, feed, runs, settings)
    served = trips.dropna(subset="travel_min")
    return Baseline(
        period=period,
        cost=service.hours * settings.cost_per_hour,
        riders=int(trips["riders"].sum()),
        served_riders=int(served["riders"].sum()),
        mean_travel_min=rider_mean(served, "travel_min"),
        notes=[*notes, *filter(None, [speed_note])],
        trips=trips,
        vehicle_hours=service.hours,
        date=day,
        settings=settings,
        feed_name=feed.name,
        synthetic=feed.synthetic,
        layover_hours=service.layover_hours,
        vehicle_km=service.km,
        fleet=service.fleet,
        speed_note=speed_note,
        hours_after_period=overtime_hours,
    )


def typed_baseline(scenario: Scenario, *, cost: float, mean_travel_min: float) -> Baseline:
    """Today's figures where there is no feed. They are taken to cover every rider of the period."""
    TypedFigures(today_cost=cost, today_mean_min=mean_travel_min)
    riders = int(scenario.period_trips["passengers"].sum())
    return Baseline(scenario.period, float(cost), riders, riders, float(mean_travel_min))


def rider_mean(trips: pd.DataFrame, column: str) -> float | None:
    return float(np.average(trips[column], weights=trips["riders"])) if len(trips) else None


def _area_notes(scenario: Scenario, feed: Feed) -> list[str]:
    """A feed for a whole region costs more than the part of it that a design would replace."""
    away_km, _ = stop_tree(scenario.stops).query(stop_tree(feed.stops).data)
    far = (away_km > FAR_KM)[feed.calls["stop"]]
    if far.all():
        return [f"No stop of the feed is within {FAR_KM} km of this scenario's stops. Is it another city's feed?"]
    if far.mean() > NOTABLE_FAR_SHARE:
        where = f"{far.mean():.0%} of its calls are over {FAR_KM} km from every stop of this scenario"
        return [f"Today's cost covers the whole feed, but {where}."]
    return []
