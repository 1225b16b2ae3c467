"""The shuttles' day in words, charts and a table. The tables come from `odmts.evaluate.duties`."""

import altair as alt
import pandas as pd

from odmts.evaluate.operations import Operations
from odmts.period import format_clock
from odmts.scenario import Scenario
from odmts.views.axes import clock_axis
from odmts.views.text import ARROW, count, kilometres, money, percent
from odmts.views.theme import COLOURS

DRIVE_LABELS = {"pickup": "Pickup", "dropoff": "Dropoff", "direct": "Direct ride", "empty": "Driving empty"}
DRIVE_COLOURS = [COLOURS[mode] for mode in ("pickup", "dropoff", "direct", "neutral")]
STATE_LABELS = {"loaded": "With riders", "empty": "Driving empty", "idle": "Standing"}
STATE_COLOURS = [COLOURS["shuttle_transfer"], COLOURS["neutral"], COLOURS["neutral"] + "40"]
ROW_PX = 17
LEGEND = alt.Legend(title=None, orient="top", columns=alt.ExprRef("width < 400 ? 2 : 4"))


def shuttle_sentence(operations: Operations) -> str:
    fleet, loaded_km = operations.result.replay["fleet_size"], operations.result.metrics["shuttle_km"]
    if not fleet:
        return "This design needs no shuttles: every trip begins and ends at a hub."
    drives = f"{count(fleet, 'shuttle')} {'drives' if fleet == 1 else 'drive'} {kilometres(loaded_km)} with riders"
    if not operations.empty_km:
        return f"{drives}, and none empty between routes."
    share = percent(operations.empty_km / (operations.empty_km + loaded_km))
    return (
        f"{drives} and {kilometres(operations.empty_km)} empty, which is {share} of shuttle driving. "
        f"Empty driving adds {money(operations.empty_cost)} that the design's cost leaves out."
    )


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
        pd.DataFrame({"hour": _hours(use), "state": label, "order": order, "shuttles": use[state].round(1)})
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


def use_table(use: pd.DataFrame) -> pd.DataFrame:
    fleet = use[list(STATE_LABELS)].sum(axis=1)
    return pd.DataFrame(
        {
            "Hour from": _hours(use),
            "Time with riders": (use["loaded"] / fleet).map(percent),
            "Loaded": use["loaded_km"].map(kilometres),
            "Empty": use["empty_km"].map(kilometres),
        }
    )


def duty_table(scenario: Scenario, duties: pd.DataFrame) -> pd.DataFrame:
    """Every drive under a reader's headings."""
    return pd.DataFrame(
        {
            "Shuttle": duties["shuttle"],
            "Drive": duties["kind"].map(DRIVE_LABELS),
            "Route": duties["route"],
            "From": duties["first_stop"].map(scenario.stop_labels),
            "To": duties["last_stop"].map(scenario.stop_labels),
            "Leaves": duties["start_min"].map(clock_seconds),
            "Arrives": duties["end_min"].map(clock_seconds),
            "Riders": duties["riders"],
            "Distance (km)": duties["km"].round(2),
        }
    )


def clock_seconds(minute: float) -> str:
    return format_clock(minute, seconds=True)


def _hours(use: pd.DataFrame) -> "pd.Series[str]":
    return (60 * use["hour"]).map(format_clock)
