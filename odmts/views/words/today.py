"""The comparison with today's network in sentences and labelled tables, for the page and the command."""

from collections.abc import Callable

import pandas as pd

from odmts.evaluate.today import Baseline, Comparison
from odmts.evaluate.today.baseline import rider_mean
from odmts.evaluate.today.comparison import SYSTEM_LABELS
from odmts.evaluate.today.routing import OUTCOMES
from odmts.views.words.text import count, minutes, money, percent

UNKNOWN = "\N{EN DASH}"
MOST_GROUPS = 12
TRIP_HEADINGS = {
    "trip_id": "Trip",
    "group": "Group",
    "riders": "Riders",
    "today_min": "Today (min)",
    "design_min": "The design (min)",
    "shuttles_only_min": "Shuttles only (min)",
    "outcome": "Today's journey",
    "walk_min": "Walking today (min)",
    "wait_min": "Waiting today (min)",
    "ride_min": "Riding today (min)",
    "transfers": "Transfers today",
}


def headline(comparison: Comparison) -> str:
    today, design = comparison.systems["today"], comparison.systems.get("design")
    if design is None:
        takes = f", and the mean trip takes {minutes(today.mean_travel_min)}" if today.mean_travel_min else ""
        return f"Today's network costs {money(today.cost)}{takes}."
    if today.mean_travel_min is None or design.mean_travel_min is None:
        return f"Today's network costs {money(today.cost)}, and serves none of these trips."
    if today.cost:
        change = design.cost / today.cost - 1
        cost = f"{_against(change, percent(abs(change)), 'less', 'more')} today's network"
    else:
        cost = f"{money(design.cost)} where today's network costs nothing"
    # From the means as they are shown, so that a reader's subtraction agrees.
    longer_min = round(design.mean_travel_min, 1) - round(today.mean_travel_min, 1)
    time = _against(longer_min, minutes(abs(longer_min)), "shorter", "longer")
    sentence = f"The design costs {cost}, and its mean trip is {time} today's."
    if design.better_share is None or design.worse_share is None:
        return sentence
    return (
        f"{sentence} {percent(design.better_share)} of riders arrive sooner, and {percent(design.worse_share)} later."
    )


def source_sentence(baseline: Baseline) -> str:
    """Where today's figures come from."""
    if baseline.date is None or baseline.settings is None or baseline.vehicle_hours is None:
        return "Today's figures are as typed. They have no time for each rider, so who gains and loses is unknown."
    label = " (synthetic)" if baseline.synthetic and "synthetic" not in baseline.feed_name.lower() else ""
    hours = f"{baseline.vehicle_hours:,.1f} vehicle-hours at {money(baseline.settings.cost_per_hour)} an hour"
    return f"Timetable of {baseline.feed_name}{label} on {baseline.date:%A} {baseline.date}: {hours}."


def served_sentence(baseline: Baseline) -> str:
    """Whom today's network serves, and how their time is spent. Empty for typed figures."""
    if baseline.trips is None:
        return ""
    riders = count(baseline.riders, "rider")
    if not baseline.served_riders:
        return f"None of the {riders} can travel on it, so there are no times to compare."
    served = baseline.trips.dropna(subset="travel_min")
    walk, wait, ride = (minutes(rider_mean(served, f"{part}_min") or 0) for part in ("walk", "wait", "ride"))
    spent = f"Its mean trip has {walk} of walking, {wait} of waiting and {ride} aboard."
    if not baseline.unserved_riders:
        return f"Today's network serves all {riders}. {spent}"
    compared = f"Every time and share compares the other {baseline.served_riders:,}."
    return f"Today's network cannot serve {baseline.unserved_riders:,} of the {riders}. {compared} {spent}"


def replay_sentence(comparison: Comparison) -> str:
    """The model's mean trip beside the replayed one. Empty without a design."""
    design = comparison.systems.get("design")
    if design is None or design.mean_travel_min is None or design.model_mean_travel_min is None:
        return ""
    return (
        f"The design's {minutes(design.mean_travel_min)} is replayed: each shuttle waits until its riders have really "
        f"reached the hub. The model, which plans on estimated arrivals, says {minutes(design.model_mean_travel_min)}."
    )


def empty_driving_sentence(comparison: Comparison, empty_cost: float) -> str:
    total = money(comparison.systems["design"].cost + empty_cost)
    return f"Shuttles driving empty between rides would add {money(empty_cost)} to the design, making {total}."


def assumptions(baseline: Baseline) -> list[str]:
    """What a reader must know to weigh the figures."""
    shuttles = (
        "Each cost is for the whole period and all riders. Shuttles only takes every trip straight from door to door, "
        "with no buses. Shuttle costs leave out empty driving, and a shuttle is there when its first rider is ready."
    )
    timetable = (
        "Today's cost leaves out layovers and runs to the depot. "
        "Today's riders set out without looking at the timetable, so their wait for the first vehicle counts."
    )
    return [shuttles] if baseline.trips is None else [shuttles, timetable]


def side_by_side(comparison: Comparison) -> pd.DataFrame:
    """Text, with a row for each figure that is known and a column for each system."""
    today, table = comparison.baseline, comparison.table.rename(index=SYSTEM_LABELS)
    served = pd.Series(today.riders, index=table.index, dtype=float)
    served.iloc[0] = None if today.trips is None else today.served_riders
    figures: dict[str, tuple[pd.Series[float], Callable[[float], str]]] = {
        "Operating cost": (table["cost"], money),
        "Riders served": (served, lambda riders: f"{riders:,.0f}"),
        "Cost for each rider served": (table["cost"] / served.where(served > 0), money),
        "Mean trip": (table["mean_travel_min"], minutes),
        "Mean trip in the model": (table["model_mean_travel_min"], minutes),
        "Riders better off than today": (table["better_share"], percent),
        "Riders within a minute of today": (table["same_share"], percent),
        "Riders worse off than today": (table["worse_share"], percent),
    }
    rows = {label: values.dropna().map(show) for label, (values, show) in figures.items() if values.notna().any()}
    return pd.DataFrame(rows, index=list(table.index)).T.fillna(UNKNOWN)


def unserved_riders(baseline: Baseline) -> dict[str, int]:
    """The riders whom today's network cannot serve, by the reason."""
    if baseline.trips is None:
        return {}
    riders = baseline.trips[baseline.trips["travel_min"].isna()].groupby("outcome")["riders"].sum()
    return {label: int(riders[outcome]) for outcome, label in OUTCOMES.items() if outcome in riders}


def group_table(comparison: Comparison) -> pd.DataFrame:
    """Text: the mean trip under each system for the largest rider groups, over the riders whom today serves."""
    trips = comparison.trips.dropna(subset="today_min").replace({"group": {"": "No group"}})
    rows = []
    for group, riders in trips.groupby("group")["riders"].sum().nlargest(MOST_GROUPS).items():
        members = trips[trips["group"] == group]
        means = {SYSTEM_LABELS[name]: minutes(rider_mean(members, f"{name}_min") or 0) for name in comparison.systems}
        rows.append({"Group": group, "Riders": f"{riders:,}", **means})
    return pd.DataFrame(rows)


def trip_table(comparison: Comparison) -> pd.DataFrame:
    """Every trip's minutes under each system, with today's journey in its parts."""
    trips, today = comparison.trips, comparison.baseline.trips
    if today is not None:
        trips = trips.merge(today.drop(columns=["group", "riders"]), on="trip_id").replace({"outcome": OUTCOMES})
    return trips[[column for column in TRIP_HEADINGS if column in trips]].round(2).rename(columns=TRIP_HEADINGS)


def _against(difference: float, size: str, less: str, more: str) -> str:
    if not any(digit in size for digit in "123456789"):
        return "about the same as"
    return f"{size} {less if difference < 0 else more} than"
