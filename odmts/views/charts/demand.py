"""When a scenario's riders leave."""

from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd

from odmts.modes import Mode
from odmts.period import format_clock
from odmts.scenario import Scenario
from odmts.views.charts.axes import clock_axis
from odmts.views.theme import COLOURS
from odmts.views.words.text import count

BIN_CHOICES_MIN = (1, 2, 5, 10, 15, 30, 60)
MOST_BINS = 48


def departure_counts(scenario: Scenario) -> pd.DataFrame:
    """The `riders` who leave from each `start_min` to its `end_min`, in round steps over the period."""
    period, trips = scenario.period, scenario.period_trips
    step_min = next(step for step in BIN_CHOICES_MIN if period.hours * 60 <= step * MOST_BINS)
    edges = np.append(np.arange(period.start_min, period.end_min, step_min), period.end_min)
    riders, _ = np.histogram(trips["departure_min"], edges, weights=trips["passengers"])
    spans = [f"{format_clock(start)} to {format_clock(end)}" for start, end in pairwise(edges)]
    return pd.DataFrame({"start_min": edges[:-1], "end_min": edges[1:], "riders": riders, "span": spans})


def departures_sentence(counts: pd.DataFrame) -> str:
    busiest = counts.iloc[int(counts["riders"].to_numpy().argmax())]
    return f"The busiest time is {busiest['span']}, with {count(busiest['riders'], 'rider')} leaving."


def departures_chart(counts: pd.DataFrame) -> alt.Chart:
    start_min, end_min = counts["start_min"].min(), counts["end_min"].max()
    step_min = counts["end_min"].iloc[0] - start_min
    chart: alt.Chart = (
        alt.Chart(counts, height=220)
        .mark_bar(color=COLOURS[Mode.PICKUP], binSpacing=1)
        .encode(
            clock_axis("start_min", start_min, end_min, most_ticks=6).bin("binned").title("Departure time"),
            alt.X2("end_min:Q"),
            alt.Y("riders:Q", title=f"Riders in {step_min:g} minutes").axis(tickMinStep=1, format=",d"),
            tooltip=[alt.Tooltip("span:N", title="Leaving"), alt.Tooltip("riders:Q", title="Riders", format=",d")],
        )
    )
    return chart
