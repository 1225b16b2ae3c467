"""Bus loops and loads in words, charts and tables. The tables come from `odmts.evaluate.buses`."""

import altair as alt
import pandas as pd

from odmts.evaluate.buses import Loop
from odmts.period import format_clock
from odmts.scenario import Scenario
from odmts.views.axes import clock_axis
from odmts.views.shuttle_duties import LEGEND
from odmts.views.text import count, kilometres, line_name, minutes
from odmts.views.theme import COLOURS
from odmts.views.today_words import UNKNOWN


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


def flagged_lines(scenario: Scenario, lines: pd.DataFrame, seats: int) -> pd.DataFrame:
    """`line_loads` and the existing lines, with the colour and note that `maps.line_layers` draws."""
    rows = []
    for line in lines.to_dict("records"):
        overloaded = line["peak_load"] > seats
        note = f"Fullest bus: {count(line['peak_load'], 'rider')} for {count(seats, 'seat')}"
        look = ("worse", f"Overloaded. {note}") if overloaded else ("bus", note)
        rows.append((line["origin"], line["destination"], line["peak_load"], *look))
    rows += [(*line, 0, "existing", "Existing line: seats not checked") for line in scenario.line_rules.existing_min]
    return pd.DataFrame(rows, columns=["origin", "destination", "riders", "colour", "note"])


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
