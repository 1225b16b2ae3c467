"""The shuttles' day in sentences and tables."""

import pandas as pd

from odmts.evaluate.operations import Operations
from odmts.modes import SHUTTLE_MODES
from odmts.period import format_clock
from odmts.scenario import Scenario
from odmts.views.words.text import count, kilometres, money, percent

DRIVE_LABELS = {mode.value: mode.facts.short for mode in SHUTTLE_MODES} | {"empty": "Driving empty"}
STATE_LABELS = {"loaded": "With riders", "empty": "Driving empty", "idle": "Standing"}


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


def use_table(use: pd.DataFrame) -> pd.DataFrame:
    fleet = use[list(STATE_LABELS)].sum(axis=1)
    return pd.DataFrame(
        {
            "Hour from": hour_labels(use),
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


def hour_labels(use: pd.DataFrame) -> "pd.Series[str]":
    return (60 * use["hour"]).map(format_clock)
