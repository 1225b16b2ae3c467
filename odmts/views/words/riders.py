"""Who gains and who loses, and any one trip, in sentences and tables."""

import pandas as pd

from odmts.compare.gains import gains_by
from odmts.day.day import Day
from odmts.modes import JOURNEYS, Mode, Vehicle
from odmts.period import format_clock
from odmts.plan.replay.itinerary import Leg
from odmts.scenario import Scenario
from odmts.views.words.network import line_label
from odmts.views.words.shuttles import clock_seconds
from odmts.views.words.text import UNKNOWN, count, line_name, minutes, percent, signed

NO_GROUP = "No group"
BUS_ALONE = "By bus"
MOST_STOPS_NAMED = 5


def gains_sentence(changes: pd.DataFrame, yardstick: str) -> str:
    """`yardstick` finishes the words "than ...": `today` or `by car`."""
    everyone = gains_by(changes.assign(everyone=True), ["everyone"]).iloc[0]
    if everyone["unserved"] == everyone["riders"]:
        return f"The mean trip takes {minutes(everyone['travel_min'])}. Today's network serves none of these riders."
    sentence = (
        f"The mean trip takes {minutes(everyone['travel_min'])}, against {minutes(everyone['yardstick_min'])} "
        f"{yardstick}."
    )
    if everyone["better_share"]:
        sentence += f" {percent(everyone['better_share'])} of riders gain and {percent(everyone['worse_share'])} lose."
    else:
        sentence += f" {percent(everyone['worse_share'])} of riders take over a minute longer."
    if everyone["unserved"]:
        sentence += f" That leaves out {count(everyone['unserved'], 'rider')} whom today's network cannot serve."
    return sentence


def gains_table(gains: pd.DataFrame, heading: str, names: "pd.Series[str]", yardstick: str) -> pd.DataFrame:
    """Text for the rows of `gains_by`, under these names, from the best change to the worst."""
    trip_min, yardstick_min = (
        gains[name].map(lambda value: round(value, 1)) for name in ("travel_min", "yardstick_min")
    )
    change = (trip_min - yardstick_min).map(lambda value: signed(value, minutes(abs(value))), na_action="ignore")
    table = pd.DataFrame(
        {
            heading: names,
            "Riders": gains["riders"].map("{:,}".format),
            "Mean trip": gains["travel_min"].map(minutes),
            yardstick.capitalize(): gains["yardstick_min"].map(minutes, na_action="ignore"),
            "Change": change,
            "Gain": gains["better_share"].map(percent, na_action="ignore"),
            "Lose": gains["worse_share"].map(percent, na_action="ignore"),
        }
    )
    if gains["unserved"].any():
        table["Newly served riders"] = gains["unserved"].map("{:,}".format)
    return table.loc[gains["change_min"].sort_values(kind="stable").index].astype(object).fillna(UNKNOWN)


LEG_LABELS = {"wait": "Wait", Vehicle.SHUTTLE.value: "Shuttle"} | {mode.value: mode.facts.label for mode in Mode}


def journey_labels(day: Day) -> "pd.Series[str]":
    """For each party that was served. One that takes a bus may need no shuttle."""
    served = day.parties[day.parties["served"]]
    labels = served["journey_type"].map({name: journey.label for name, journey in JOURNEYS.items()})
    return labels.mask((served["journey_type"] == "bus") & served["shuttle_wait_min"].isna(), BUS_ALONE)


def trip_names(scenario: Scenario, trips: pd.DataFrame) -> dict[int, str]:
    """A different name for each of these rows of `Day.parties`."""
    by_trip = trips.groupby("trip_id")["riders"]
    parts = (by_trip.cumcount() + 1).map(", party {}".format).where(by_trip.transform("size") > 1, "")
    columns = (trips["departure_min"], trips["origin"], trips["destination"], trips["trip_id"], parts)
    return {
        row: f"{format_clock(departure_min)}  {line_name(scenario, origin, destination)}  (trip {trip}{part})"
        for row, departure_min, origin, destination, trip, part in zip(
            trips.index, *(column.tolist() for column in columns), strict=True
        )
    }


def trip_sentence(scenario: Scenario, trip: pd.Series) -> str:
    """`trip` is a row of `Day.parties`."""
    origin, destination = (scenario.stop_labels[trip[end]] for end in ("origin", "destination"))
    who = "1 rider leaves" if trip["riders"] == 1 else f"{count(trip['riders'], 'rider')} leave"
    walking = f"{minutes(trip['walk_min'])} on foot, " if trip["walk_min"] else ""
    return (
        f"{who} {origin} at {format_clock(trip['departure_min'])} for {destination}. The trip takes "
        f"{minutes(trip['travel_min'])}, with {walking}{minutes(abs(trip['wait_min']))} of waiting and "
        f"{count(trip['transfers'], 'transfer') if trip['transfers'] else 'no transfer'}. "
        f"By car it would take {minutes(trip['drive_min'])}."
    )


def leg_table(scenario: Scenario, legs: list[Leg]) -> pd.DataFrame:
    """Text for `day_itinerary`."""
    rows = []
    for leg in legs:
        name = " ".join([LEG_LABELS[leg.kind], *leg.routes])
        if leg.kind == Mode.BUS and leg.routes:
            name = f"Bus: {line_label(leg.routes[0])}"
        where = line_name(scenario, *leg.stops)
        if len(leg.stops) > MOST_STOPS_NAMED:
            where = f"{line_name(scenario, leg.stops[0], leg.stops[-1])} ({count(len(leg.stops) - 1, 'stop')})"
        aboard = f" (up to {leg.riders} riders)" if leg.riders > 1 else ""
        when = f"{clock_seconds(leg.start_min)} to {clock_seconds(leg.end_min)}"
        rows.append((name + aboard, where, when, minutes(leg.end_min - leg.start_min)))
    return pd.DataFrame(rows, columns=["Leg", "Where", "When", "Time"])
