"""Charts of bus loads."""

import altair as alt
import pandas as pd

from odmts.day.day import Day
from odmts.period import format_clock
from odmts.views.charts.axes import LEGEND, clock_axis, count_axis
from odmts.views.theme import COLOURS
from odmts.views.words.text import count

RUN_LABELS = {False: "Regular run", True: "Extra run"}


def load_chart(day: Day, runs: pd.DataFrame) -> alt.LayerChart:
    """The riders on these rows of `Day.runs`, which are of one line, against the seats."""
    seats, period = day.settings.bus_seats, day.scenario.period
    rows = runs[["leave_min", "riders"]].assign(
        leaves=runs["leave_min"].map(format_clock), kind=runs["extra"].map(RUN_LABELS)
    )
    colours = alt.Scale(domain=list(RUN_LABELS.values()), range=[COLOURS["bus"], COLOURS["dropoff"]])
    bars = (
        alt.Chart(rows)
        .mark_bar(size=alt.ExprRef(f"clamp(width / {3 * len(rows)}, 2, 18)"))
        .encode(
            x=clock_axis("leave_min", period.start_min - 5, max(period.end_min, runs["leave_min"].max()) + 5),
            y=alt.Y("riders:Q", title="Riders on each bus", axis=count_axis(seats), stack=None),
            color=alt.Color("kind:N", scale=colours, legend=LEGEND),
            tooltip=[alt.Tooltip("leaves:N", title="Leaves"), alt.Tooltip("riders:Q", title="Riders")],
        )
    )
    limit = alt.Chart({"values": [{"riders": seats, "seats": count(seats, "seat")}]}).encode(y="riders:Q")
    rule = limit.mark_rule(color=COLOURS["neutral"], strokeDash=[5, 4])
    label = limit.mark_text(color=COLOURS["neutral"], align="right", x="width", dy=-8).encode(text="seats:N")
    return alt.LayerChart(layer=[bars, rule, label], height=280)
