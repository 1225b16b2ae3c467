"""Charts of the shuttles' schedules and use."""

import altair as alt
import pandas as pd

from odmts.modes import SHUTTLE_MODES
from odmts.scenario import Scenario
from odmts.views.charts.axes import LEGEND, clock_axis
from odmts.views.theme import COLOURS
from odmts.views.words.shuttles import DRIVE_LABELS, STATE_LABELS, duty_table, hour_labels
from odmts.views.words.text import ARROW, kilometres

DRIVE_COLOURS = [COLOURS[mode] for mode in (*SHUTTLE_MODES, "neutral")]
STATE_COLOURS = [COLOURS["shuttle_transfer"], COLOURS["neutral"], COLOURS["neutral"] + "40"]
ROW_PX = 17


def timeline_chart(scenario: Scenario, duties: pd.DataFrame, shuttles: range) -> alt.Chart:
    """One row for each of these shuttles. The clock spans all duties, so that it stays put from page to page."""
    shown = duties[duties["shuttle"].between(shuttles[0], shuttles[-1])]
    words = duty_table(scenario, shown)
    rows = shown[["shuttle", "start_min", "end_min"]].assign(
        drive=words["Drive"],
        when=words["Leaves"] + " to " + words["Arrives"],
        way=words["From"] + ARROW + words["To"],
        riders=shown["riders"],
        distance=shown["km"].map(kilometres),
    )
    colours = alt.Scale(domain=list(DRIVE_LABELS.values()), range=DRIVE_COLOURS)
    tips = {"shuttle": "Shuttle", "drive": "Drive", "when": "Time", "way": "Way", "riders": "Riders"}
    chart: alt.Chart = (
        alt.Chart(rows, height=alt.Step(ROW_PX))
        .mark_bar(cornerRadius=1.5)
        .encode(
            x=clock_axis("start_min", scenario.period.start_min, duties["end_min"].max()),
            x2="end_min:Q",
            y=alt.Y("shuttle:O", title="Shuttle", axis=alt.Axis(ticks=False, domain=False, labelOverlap=False)),
            color=alt.Color("drive:N", scale=colours, legend=LEGEND),
            size=alt.when(alt.datum.riders == 0).then(alt.value(4)).otherwise(alt.value(ROW_PX - 5)),
            tooltip=[alt.Tooltip(f"{name}:N", title=title) for name, title in (tips | {"distance": "Length"}).items()],
        )
    )
    return chart


def use_chart(use: pd.DataFrame) -> alt.Chart:
    """The fleet's mean state in each hour of `use_by_hour`."""
    rows = pd.concat(
        pd.DataFrame({"hour": hour_labels(use), "state": label, "order": order, "shuttles": use[state].round(1)})
        for order, (state, label) in enumerate(STATE_LABELS.items())
    )
    colours = alt.Scale(domain=list(STATE_LABELS.values()), range=STATE_COLOURS)
    chart: alt.Chart = (
        alt.Chart(rows, height=320)
        .mark_bar()
        .encode(
            x=alt.X("hour:O", title="Hour from", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            y=alt.Y("shuttles:Q", title="Shuttles, on average"),
            color=alt.Color("state:N", scale=colours, legend=LEGEND),
            order="order:Q",
            tooltip=[alt.Tooltip(name, title=name.capitalize()) for name in ("hour", "state", "shuttles")],
        )
    )
    return chart
