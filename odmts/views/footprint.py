"""Distance, cost and CO2 by kind of driving, from `Operations.footprint`."""

import altair as alt
import pandas as pd

from odmts.evaluate.metrics import ratio
from odmts.views.shuttle_duties import LEGEND
from odmts.views.text import kilometres, money, percent
from odmts.views.theme import COLOURS

DRIVING_LABELS = {"bus": "Buses", "loaded": "Shuttles with riders", "empty": "Empty shuttles"}
DRIVING_COLOURS = {"bus": "bus", "loaded": "shuttle_transfer", "empty": "neutral"}
MEASURES = {"km": "Distance", "cost": "Cost", "co2_kg": "CO₂"}


def kilograms(value: float) -> str:
    return f"{value:,.{2 if value < 10 else 0}f} kg"


AS_TEXT = {"km": kilometres, "cost": money, "co2_kg": kilograms}


def footprint_sentence(footprint: pd.DataFrame, riders: float, car_co2_kg: float) -> str:
    total = footprint.sum()
    sentence = (
        f"With empty driving, each rider costs {money(ratio(total['cost'], riders))}. "
        f"All vehicles drive {kilometres(total['km'])} and emit {kilograms(total['co2_kg'])} of CO₂"
    )
    if not car_co2_kg:
        return f"{sentence}."
    change = total["co2_kg"] / car_co2_kg - 1
    against = f"{percent(abs(change))} {'more' if change > 0 else 'less'} than" if round(change, 2) else "as much as"
    return f"{sentence}, {against} if every rider drove alone."


def footprint_chart(footprint: pd.DataFrame) -> alt.Chart:
    """Each kind of driving's share of the distance, the cost and the CO2."""
    rows = [
        {
            "measure": label,
            "driving": DRIVING_LABELS[kind],
            "order": order,
            "share": ratio(value, footprint[column].sum()),
            "amount": AS_TEXT[column](value),
        }
        for column, label in MEASURES.items()
        for order, (kind, value) in enumerate(zip(footprint.index, footprint[column], strict=True))
    ]
    colours = alt.Scale(domain=list(DRIVING_LABELS.values()), range=[COLOURS[key] for key in DRIVING_COLOURS.values()])
    chart: alt.Chart = (
        alt.Chart({"values": rows}, height=alt.Step(40))
        .mark_bar(size=26)
        .encode(
            x=alt.X("share:Q", title="Share of the total", axis=alt.Axis(format="%", tickCount=5)).scale(domain=[0, 1]),
            y=alt.Y("measure:N", title=None, sort=None),
            color=alt.Color("driving:N", scale=colours, legend=LEGEND),
            order="order:Q",
            tooltip=[alt.Tooltip("driving:N", title="Driving"), alt.Tooltip("amount:N", title="Amount")],
        )
    )
    return chart


def footprint_table(footprint: pd.DataFrame, riders: float) -> pd.DataFrame:
    rows = footprint.rename(index=DRIVING_LABELS)
    rows.loc["All"] = footprint.sum()
    table = pd.DataFrame({label: rows[column].map(AS_TEXT[column]) for column, label in MEASURES.items()})
    table["Cost for each rider"] = [money(ratio(cost, riders)) for cost in rows["cost"]]
    return table.reset_index(names="Driving")
