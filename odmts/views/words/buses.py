"""Bus loops and loads in sentences and tables."""

import pandas as pd

from odmts.evaluate.buses import Loop
from odmts.period import format_clock
from odmts.scenario import Scenario
from odmts.views.words.text import count, kilometres, line_name, minutes
from odmts.views.words.today import UNKNOWN


def bus_sentence(scenario: Scenario, loops: list[Loop], lines: pd.DataFrame, seats: int) -> str:
    """`lines` is `line_loads` for at least one line."""
    buses, overloaded = sum(loop.buses for loop in loops), int((lines["peak_load"] > seats).sum())
    needs = f"The {count(len(lines), 'line')} need {count(buses, 'bus', 'buses')}, on {count(len(loops), 'loop')}."
    top = lines.iloc[0]
    if not top["peak_load"]:
        return f"{needs} Nobody rides them."
    ends = (scenario.stop_labels[top[end]] for end in ("origin", "destination"))
    fullest = "The fullest bus, from {} to {}, has {}".format(*ends, count(top["peak_load"], "rider"))
    if not overloaded:
        return f"{needs} Everyone gets a seat. {fullest} for {count(seats, 'seat')}."
    verb = "is" if overloaded == 1 else "are"
    return f"{needs} {count(overloaded, 'line')} {verb} overloaded. {fullest} for {count(seats, 'seat')}."


def load_table(scenario: Scenario, lines: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "From": lines["origin"].map(scenario.stop_labels),
            "To": lines["destination"].map(scenario.stop_labels),
            "Riders": lines["riders"],
            "Mean bus (riders)": lines["mean_load"].round(1),
            "Fullest bus (riders)": lines["peak_load"],
            "Fullest bus leaves": [
                UNKNOWN if pd.isna(minute) else format_clock(minute) for minute in lines["peak_min"]
            ],
            "Riders without a seat": lines["without_seat"],
        }
    )


def loop_table(scenario: Scenario, loops: list[Loop]) -> pd.DataFrame:
    rows = [
        (line_name(scenario, *loop.hubs), minutes(loop.minutes), kilometres(loop.km), f"{loop.buses:,}")
        for loop in loops
    ]
    return pd.DataFrame(rows, columns=["Loop", "Round trip", "Length", "Buses"])
