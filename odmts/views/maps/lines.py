"""Lines coloured by how two designs differ."""

import math

import pandas as pd

from odmts.scenario import Scenario
from odmts.views.maps.base import LegendEntry, frequency_note
from odmts.views.words.text import count, headway_text

CHANGE_COLOURS = {"Kept": "bus", "Added": "better", "Removed": "worse"}


def is_same_city(base: Scenario, other: Scenario) -> bool:
    """Whether the base's hubs are the same places in the other scenario, so that one map can hold both."""
    if not set(base.hubs) <= other.stop_labels.keys():
        return False
    here, there = (each.stops[["stop_lat", "stop_lon"]].to_numpy()[each.stop_rows(base.hubs)] for each in (base, other))
    return bool(abs(here - there).max() < 1e-4)


def line_changes(base: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Two tables like `Result.lines` as one, with each line's `change`, ready for `maps.line_layers`.

    A removed line is drawn thinnest.
    """
    before, after = (
        {(line["origin"], line["destination"]): line for line in each.to_dict("records")} for each in (base, other)
    )
    rows = []
    for ends, line in (before | after).items():
        change = "Removed" if ends not in after else "Kept" if ends in before else "Added"
        note = f"{change}: {'had ' if change == 'Removed' else ''}{count(line['riders'], 'rider')}"
        if change == "Kept":
            was = before[ends]["buses_per_hour"]
            retimed = f" {headway_text(was)}" if was > 0 and was != line["buses_per_hour"] else ""
            note += f" (was {before[ends]['riders']:,}{retimed})"
        colour = "existing" if ends in after and line["existing"] else CHANGE_COLOURS[change]
        riders, buses = (line["riders"], line["buses_per_hour"]) if ends in after else (0, math.nan)
        rows.append((*ends, riders, buses, change, colour, note))
    return pd.DataFrame(rows, columns=["origin", "destination", "riders", "buses_per_hour", "change", "colour", "note"])


def change_legend(changes: pd.DataFrame) -> list[LegendEntry]:
    colours = changes["colour"]
    entries = [
        LegendEntry(f"{change}: {count((colours == colour).sum(), 'line')}", colour)
        for change, colour in CHANGE_COLOURS.items()
    ]
    if changes["buses_per_hour"].nunique() > 1:
        entries.append(LegendEntry(frequency_note(changes), "bus"))
    return entries + ([LegendEntry("Existing line", "existing")] if (colours == "existing").any() else [])
