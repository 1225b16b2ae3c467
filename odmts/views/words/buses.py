"""Bus loops and loads in sentences and tables."""

import pandas as pd

from odmts.day.day import Day
from odmts.plan.fleet.bus_loops import Loop
from odmts.scenario import Scenario
from odmts.views.words.day import per_period
from odmts.views.words.text import count, distance, headway_text, line_name, minutes


def bus_sentence(day: Day) -> str:
    figures, runs, seats = day.figures, day.runs, day.settings.bus_seats
    if runs.empty:
        return "The design opens no bus line, so it needs no buses."
    lines, extra = len(runs.groupby(["origin", "destination"])), figures["extra_bus_runs"]
    added = f", of which {extra:,} {'is' if extra == 1 else 'are'} extra for the crowds" if extra else ""
    sentence = (
        f"The {count(lines, 'line')} need up to {count(figures['bus_fleet'], 'bus', 'buses')}, for "
        f"{count(len(runs), 'run')} {per_period(day.scenario.period)}{added}."
    )
    if full := int((runs["riders"] >= seats).sum()):
        return f"{sentence} {count(full, 'run')} {'fills' if full == 1 else 'fill'} all {count(seats, 'seat')}."
    if most := int(runs["riders"].max()):
        return f"{sentence} The fullest has {count(most, 'rider')} for {count(seats, 'seat')}."
    return f"{sentence} Nobody rides them."


def load_table(scenario: Scenario, lines: pd.DataFrame) -> pd.DataFrame:
    """`line_loads` under a reader's headings."""
    return pd.DataFrame(
        {
            "From": lines["origin"].map(scenario.stop_labels),
            "To": lines["destination"].map(scenario.stop_labels),
            "Buses an hour": lines["buses_per_hour"],
            "Riders": lines["riders"],
            "Runs": lines["runs"],
            "Extra runs": lines["extra_runs"],
            "Full runs": lines["full_runs"],
            "Mean load": lines["mean_load"].round(1),
            "Highest load": lines["peak_load"],
        }
    )


def loop_table(scenario: Scenario, loops: list[Loop]) -> pd.DataFrame:
    rows = [
        (
            line_name(scenario, *loop.hubs),
            headway_text(loop.buses_per_hour),
            minutes(loop.minutes),
            distance(loop.km),
            f"{loop.buses:,}",
        )
        for loop in loops
    ]
    return pd.DataFrame(rows, columns=["Loop", "Runs", "Round trip", "Length", "Buses"])
