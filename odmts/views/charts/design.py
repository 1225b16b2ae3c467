"""Where a design's money goes, and how its riders travel."""

from collections.abc import Sequence

import altair as alt

from odmts.result import Result
from odmts.views.maps.base import short_label
from odmts.views.theme import COLOURS, LABELS, mode_scale
from odmts.views.words.comparison import Compared
from odmts.views.words.design import COST_MODES, JOURNEY_LABELS
from odmts.views.words.text import money, percent


def cost_comparison_chart(runs: Sequence[Compared]) -> alt.LayerChart:
    parts = [
        {"run": short_label(run.name), "part": LABELS[mode], "order": order, "cost": run.result.metrics[f"{mode}_cost"]}
        for run in runs
        for order, mode in enumerate(COST_MODES)
    ]
    costs = [run.result.metrics["operating_cost"] for run in runs]
    totals = [{"run": short_label(run.name), "cost": n, "text": money(n)} for run, n in zip(runs, costs, strict=True)]
    y = alt.Y(
        "run:N",
        sort=[short_label(run.name) for run in runs],
        title=None,
        axis=alt.Axis(labelFontSize=13, labelLimit=200, ticks=False),
    )
    scale = alt.Scale(domain=[0, 1.2 * max(costs) or 1], nice=False)
    x = alt.X("cost:Q", title="Operating cost ($)", axis=alt.Axis(format="$,.0f", tickCount=5), scale=scale)
    legend = alt.Legend(orient="top", title=None, columns=2)
    bars = (
        alt.Chart({"values": parts})
        .mark_bar(size=26)
        .encode(
            x=x,
            y=y,
            color=alt.Color("part:N", scale=mode_scale(COST_MODES), legend=legend),
            order="order:Q",
            tooltip=[alt.Tooltip("part:N", title="Part"), alt.Tooltip("cost:Q", title="Cost", format="$,.0f")],
        )
    )
    texts = (
        alt.Chart({"values": totals})
        .mark_text(align="left", dx=6, fontSize=13, fontWeight=600, color="currentColor")
        .encode(x=x, y=y, text="text:N")
    )
    return alt.LayerChart(layer=[bars, texts], height=130 + 44 * len(runs))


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
