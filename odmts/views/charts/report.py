"""The report's charts of trip times and of the fleet through the period. Neither shows a single trip."""

import altair as alt
import numpy as np

from odmts.evaluate.operations import Operations
from odmts.evaluate.shuttles import busy_shuttles
from odmts.views.charts.axes import clock_axis
from odmts.views.theme import COLOURS, INK
from odmts.views.words.text import count, minutes

BAND_WIDTHS_MIN = (2, 5, 10, 30, 60)
MOST_BANDS = 20
FLEET_STEP_MIN = 5
HEIGHT_PX = 170


def _count_axis(most: float) -> alt.Axis:
    """With more ticks than that, some would fall between whole numbers."""
    return alt.Axis(format=",d", tickCount=min(int(most), 5))


def trip_time_chart(operations: Operations) -> alt.LayerChart:
    """Riders by their replayed trip time, with the mean. There must be riders."""
    trips, mean_min = operations.replay.trips, operations.result.replay["mean_travel_min"]
    longest_min = trips["travel_min"].max()
    band_min = next((width for width in BAND_WIDTHS_MIN if longest_min <= MOST_BANDS * width), BAND_WIDTHS_MIN[-1])
    riders = np.bincount((trips["travel_min"].clip(lower=0) // band_min).astype(int), weights=trips["riders"])
    rows = [{"low": band * band_min, "high": (band + 1) * band_min, "riders": n} for band, n in enumerate(riders)]
    bars = (
        alt.Chart({"values": rows})
        .mark_bar(color=COLOURS["rider_time"])
        .encode(
            x=alt.X("low:Q", bin="binned", title="Trip time (min)", axis=alt.Axis(format="d", tickCount=6)),
            x2="high:Q",
            y=alt.Y("riders:Q", title="Riders", axis=_count_axis(riders.max())),
        )
    )
    mean = alt.Chart({"values": [{"low": mean_min, "text": f"Mean: {minutes(mean_min)}"}]}).encode(x="low:Q")
    label = mean.mark_text(color=INK, y=-8).encode(text="text:N")
    return alt.LayerChart(layer=[bars, mean.mark_rule(color=INK, strokeDash=[5, 4]), label], height=HEIGHT_PX)


def fleet_chart(operations: Operations) -> alt.LayerChart:
    """Shuttles with riders aboard on the replayed times, under the size of the fleet. There must be shuttles."""
    fleet, period = operations.result.replay["fleet_size"], operations.scenario.period
    each_minute = busy_shuttles(operations.replay.routes)
    # Means over a few minutes keep the start and end of any one ride out of the report.
    steps = each_minute["minute"] // FLEET_STEP_MIN * FLEET_STEP_MIN
    means = each_minute["shuttles"].groupby(steps).sum() / FLEET_STEP_MIN
    rows = [{"minute": minute, "shuttles": mean} for minute, mean in zip(means.index, means, strict=True)]
    rows.append({"minute": rows[-1]["minute"] + FLEET_STEP_MIN, "shuttles": 0})
    area = (
        alt.Chart({"values": rows})
        .mark_area(color=COLOURS["shuttle_transfer"], interpolate="step-after")
        .encode(
            x=clock_axis("minute", min(period.start_min, rows[0]["minute"]), rows[-1]["minute"], most_ticks=6).title(
                "Time of day"
            ),
            y=alt.Y("shuttles:Q", title="Shuttles with riders", axis=_count_axis(fleet)),
        )
    )
    size = alt.Chart({"values": [{"shuttles": fleet, "text": f"Fleet: {count(fleet, 'shuttle')}"}]})
    size = size.encode(y="shuttles:Q")
    label = size.mark_text(color=INK, align="right", x="width", dy=-8).encode(text="text:N")
    return alt.LayerChart(layer=[area, size.mark_rule(color=INK, strokeDash=[5, 4]), label], height=HEIGHT_PX)
