"""Charts of bus loads."""

import altair as alt
import pandas as pd

from odmts.period import format_clock
from odmts.scenario import Scenario
from odmts.views.charts.axes import LEGEND, clock_axis
from odmts.views.theme import COLOURS
from odmts.views.words.text import count


def load_chart(scenario: Scenario, loads: pd.DataFrame, seats: int) -> alt.LayerChart:
    """The riders on each bus of one line, from its rows of `bus_loads`, against the seats."""
    half_bar_min = 0.4 * 60 / scenario.parameters.buses_per_hour
    common = pd.DataFrame(
        {
            "from_min": loads["leaves_min"] - half_bar_min,
            "to_min": loads["leaves_min"] + half_bar_min,
            "leaves": loads["leaves_min"].map(format_clock),
            "riders": loads["riders"],
        }
    )
    parts = {
        "With a seat": common.assign(low=0, high=loads["riders"].clip(upper=seats)),
        "Without a seat": common[common["riders"] > seats].assign(low=seats, high=lambda rows: rows["riders"]),
    }
    last_min = max(scenario.period.end_min, loads["leaves_min"].max()) + 1.5 * half_bar_min
    colours = alt.Scale(domain=list(parts), range=[COLOURS["bus"], COLOURS["worse"]])
    bars = (
        alt.Chart(pd.concat(rows.assign(part=part) for part, rows in parts.items()))
        .mark_rect()
        .encode(
            x=clock_axis("from_min", scenario.period.start_min, last_min),
            x2="to_min:Q",
            y=alt.Y("high:Q", title="Riders on each bus", axis=alt.Axis(format=",d", tickMinStep=1)),
            y2="low:Q",
            color=alt.Color("part:N", scale=colours, legend=LEGEND),
            tooltip=[alt.Tooltip("leaves:N", title="Leaves"), alt.Tooltip("riders:Q", title="Riders")],
        )
    )
    limit = alt.Chart({"values": [{"high": seats, "seats": count(seats, "seat")}]}).encode(y="high:Q")
    rule = limit.mark_rule(color=COLOURS["neutral"], strokeDash=[5, 4])
    label = limit.mark_text(color=COLOURS["neutral"], align="right", x="width", dy=-8).encode(text="seats:N")
    return alt.LayerChart(layer=[bars, rule, label], height=280)
