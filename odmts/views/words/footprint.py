"""Distance and CO2 by kind of driving, from `usage.footprint`."""

import pandas as pd

from odmts.views.words.text import distance, percent

DRIVING_LABELS = {"bus": "Buses", "loaded": "Shuttles with riders", "empty": "Empty shuttles"}
MEASURES = {"km": "Distance", "co2_kg": "CO₂"}


def kilograms(value: float) -> str:
    return f"{value:,.{2 if value < 10 else 0}f} kg"


AS_TEXT = {"km": distance, "co2_kg": kilograms}


def footprint_sentence(footprint: pd.DataFrame, when: str, car_co2_kg: float) -> str:
    total = footprint.sum()
    sentence = f"All vehicles drive {distance(total['km'])} and emit {kilograms(total['co2_kg'])} of CO₂ {when}"
    if not car_co2_kg:
        return f"{sentence}."
    change = total["co2_kg"] / car_co2_kg - 1
    against = f"{percent(abs(change))} {'more' if change > 0 else 'less'} than" if round(change, 2) else "as much as"
    return f"{sentence}, {against} if every rider drove alone."


def footprint_table(footprint: pd.DataFrame) -> pd.DataFrame:
    rows = footprint.rename(index=DRIVING_LABELS)
    rows.loc["All"] = footprint.sum()
    table = pd.DataFrame({label: rows[column].map(AS_TEXT[column]) for column, label in MEASURES.items()})
    return table.reset_index(names="Driving")
