"""The charts and tables of one design: where the money goes, how riders travel, and its lines."""

import altair as alt
import pandas as pd

from odmts.evaluate.figures import FIGURES
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.views.summary import shown_gap
from odmts.views.text import money, percent
from odmts.views.theme import COLOURS, LABELS

COST_MODES = ("bus", "pickup", "dropoff", "direct")
JOURNEY_LABELS = {"bus": "By bus and shuttle", "shuttle_transfer": "Shuttle to shuttle", "direct": "Direct shuttle"}


def cost_chart(result: Result) -> alt.LayerChart:
    costs = {mode: result.metrics[f"{mode}_cost"] for mode in COST_MODES}
    return _labelled_bars([(LABELS[mode], mode, cost, money(cost)) for mode, cost in costs.items()])


def journey_chart(result: Result) -> alt.LayerChart:
    riders = {journey: result.metrics[f"{journey}_riders"] for journey in JOURNEY_LABELS}
    total = max(sum(riders.values()), 1)
    return _labelled_bars(
        [(JOURNEY_LABELS[kind], kind, n, f"{n:,.0f} ({percent(n / total)})") for kind, n in riders.items()]
    )


def _labelled_bars(rows: list[tuple[str, str, float, str]]) -> alt.LayerChart:
    """Rows are (label, mode, value, the value as text). The text stands in for an axis."""
    values = [{"label": label, "colour": COLOURS[mode], "value": n, "text": text} for label, mode, n, text in rows]
    room_for_text = 1.7 * (max(row[2] for row in rows) or 1)
    base = alt.Chart({"values": values}).encode(
        y=alt.Y("label:N", sort=None, title=None, axis=alt.Axis(labelFontSize=13, ticks=False, domain=False)),
        x=alt.X("value:Q", axis=None, scale=alt.Scale(domain=[0, room_for_text], nice=False)),
        tooltip=[alt.Tooltip("label:N", title="Part"), alt.Tooltip("text:N", title="Amount")],
    )
    bars = base.mark_bar(cornerRadiusEnd=3, size=20).encode(color=alt.Color("colour:N", scale=None))
    texts = base.mark_text(align="left", dx=6, fontSize=13, fontWeight=600, color="currentColor").encode(text="text:N")
    return alt.LayerChart(layer=[bars, texts], height=150)


def line_table(scenario: Scenario, result: Result) -> pd.DataFrame:
    """One row for each line, the busiest first."""
    lines = result.lines.sort_values("riders", ascending=False, kind="stable")
    line_min, line_km = scenario.line_travel(zip(lines["origin"], lines["destination"], strict=True))
    table = pd.DataFrame(
        {
            "From": lines["origin"].map(scenario.stop_labels),
            "To": lines["destination"].map(scenario.stop_labels),
            "Riders": lines["riders"],
            "Time (min)": line_min.round(1),
            "Length (km)": line_km.round(1),
            "Cost ($)": (line_km * scenario.line_dollars_per_km * ~lines["existing"]).round().astype(int),
        }
    )
    return (
        table.assign(Kind=lines["existing"].map({True: "Existing", False: "Bus"})) if lines["existing"].any() else table
    )


def figure_table(result: Result) -> pd.DataFrame:
    """Every figure, as text. Where the replay has its own value, that comes first and the model's beside it."""
    model = {"objective": result.objective, "lower_bound": result.lower_bound, "gap": shown_gap(result)}
    model |= result.metrics
    rows = []
    for name, figure in FIGURES.items():
        values = [figure.format(source[name]) for source in (result.replay, model) if name in source]
        if values:
            rows.append(
                (figure.label, values[0] if len(values) == 1 else "{} (model: {})".format(*values), figure.help)
            )
    return pd.DataFrame(rows, columns=["Figure", "Value", "Meaning"])
