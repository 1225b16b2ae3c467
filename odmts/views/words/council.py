"""A council's questions in plain words: how the service compares with today, who gains, and what is uncertain."""

import pandas as pd

from odmts.compare.day_comparison import DayComparison
from odmts.compare.gains import gains_by, trip_changes
from odmts.day.day import Day
from odmts.result import Result
from odmts.views.words import today as today_words
from odmts.views.words.day import CHANCE_NOTE
from odmts.views.words.riders import NO_GROUP, gains_sentence, gains_table
from odmts.views.words.summary import gap_text
from odmts.views.words.text import percent

NO_TODAY = "No timetable or figures of today's network were given, so this report cannot compare the two."
# Of the areas, and again of the groups, the first pages show this many from each end.
MOST_FROM_AN_END = 2
_BRIEF_FIGURES = "Operating cost|Cost for each|Riders served|at the peak|Mean trip"
_DATA_DOUBTS = {
    "Synthetic data": "The trips are made up, so these figures describe no real riders.",
    "Made-up times": "The data gives no exact departure times, so they were drawn at random.",
}


def brief_comparison(comparison: DayComparison) -> pd.DataFrame:
    return today_words.side_by_side(comparison).filter(regex=_BRIEF_FIGURES, axis="index").reset_index(names="Figure")


def who_gains(day: Day, comparison: DayComparison | None) -> tuple[str, pd.DataFrame]:
    """A sentence, and text for the areas and groups that do best and worst. With no timetable, against driving."""
    routed = comparison.baseline.trips if comparison else None
    changes = trip_changes(day, None if routed is None else routed.set_index("trip_id")["travel_min"])
    yardstick = "by car" if routed is None else "today"
    names = {
        "area": lambda hub: f"Starting near {day.scenario.stop_labels[hub]}",
        "group": lambda group: f"Group: {group}" if group else NO_GROUP,
    }
    tables = []
    for key, name in names.items():
        gains = gains_by(changes, [key])
        if len(gains) > 1 or key == "area":
            table = gains_table(gains, "Who", gains[key].map(name), yardstick).iloc[:, :7]
            ends = [table.head(MOST_FROM_AN_END), table.iloc[MOST_FROM_AN_END:].tail(MOST_FROM_AN_END)]
            tables += ends
    return gains_sentence(changes, yardstick), pd.concat(tables)


def gains_line(comparison: DayComparison) -> str:
    """Empty unless every trip was routed on today's timetable."""
    better, worse = (comparison.table[share]["design"] for share in ("better_share", "worse_share"))
    riders = "the riders whom both serve" if comparison.unlike_share else "riders"
    return "" if pd.isna(better) else f"{percent(better)} of {riders} gain time and {percent(worse)} lose time."


def uncertainties(day: Day, result: Result, comparison: DayComparison | None) -> dict[str, str]:
    """What could make the figures wrong, each under its heading."""
    scenario = day.scenario
    roads = "estimated from straight lines" if scenario.matrix is None else "taken from the scenario's own table"
    texts = {
        "The data.": _DATA_DOUBTS.get(scenario.data_label, ""),
        "Demand is given.": "Nobody cancels, and nobody travels more or less because the service changed.",
        "Driving times are fixed.": f"They are {roads}. Trips run from stop to stop, without the walk at either end.",
        "The rates decide the cost.": "They are taken to include the driver. Breaks, runs to a depot and spare "
        "vehicles are not counted, nor is what the rates leave out, such as buying vehicles or running a call centre.",
        "It is one simulated day.": f"Another day, or another operator's software, would differ. {CHANCE_NOTE}",
        "A better design may exist.": _search_doubt(result),
    }
    if comparison and comparison.baseline.trips is not None:
        texts["Today is taken from its timetable."] = (
            "Its buses are on time, and its riders set out without looking at it, which overstates their wait."
        )
    return {heading: text for heading, text in texts.items() if text}


def _search_doubt(result: Result) -> str:
    planned = "" if result.status == "optimal" or result.lower_bound <= 0 else f" by more than {gap_text(result)}"
    proven = f"On paper, no design with these hubs beats this one{planned}. " if result.lower_bound > 0 else ""
    return f"{proven}Other hubs, or other lines, may do better in real operation."
