"""A small map of the bus network in Altair, for small multiples and the report. It needs no tiles and no WebGL."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from odmts.scenario import Scenario
from odmts.views.maps.base import short_label
from odmts.views.maps.geometry import View, backdrop_pixels, drawn_lines, label_offsets, stop_places
from odmts.views.theme import COLOURS, INK, PAPER

STOP_GRID_PX = 4


def network_chart(
    scenario: Scenario,
    lines: pd.DataFrame,
    *,
    width: int = 260,
    height: int = 190,
    hub_names: bool = False,
    most_riders: float | None = None,
) -> alt.LayerChart:
    """Hubs and `lines` (as for `geometry.drawn_lines`) over the stops. Show it at its own size: `width="content"`.

    Give small multiples the same `most_riders`, so that their widths compare.
    """
    view = View.of(scenario, width, height, margin_px=16 if hub_names else 8)
    places = view.to_pixels(*stop_places(scenario).T)
    hubs, labels = places[scenario.stop_rows(scenario.hubs)], [scenario.stop_labels[hub] for hub in scenario.hubs]
    scale = min(max(width / 300, 1), 2)
    drawn = drawn_lines(scenario, lines, view, widest_px=4.5 * scale, most_riders=most_riders)

    def chart(rows: list[dict[str, Any]]) -> alt.Chart:
        values = [row | {"x": round(row["x"], 1), "y": round(row["y"], 1)} for row in rows]
        return alt.Chart({"values": values}).encode(
            x=alt.X("x:Q", axis=None, scale=alt.Scale(domain=[-width / 2, width / 2], nice=False)),
            y=alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[-height / 2, height / 2], nice=False)),
        )

    # One dot for each cell of a fine grid keeps the chart small however many stops there are.
    _, firsts = np.unique((places / STOP_GRID_PX).round(), axis=0, return_index=True)
    stops = chart([{"x": x, "y": y} for x, y in places[firsts].tolist()])
    layers = [
        stops.mark_circle(
            size=5 * scale,
            color=COLOURS["neutral"],
            opacity=0.2 if scenario.road_shapes else 0.4,
            clip=True,
            aria=False,
        )
    ]
    if backdrop := "".join(
        "M" + "L".join(f"{x:.1f} {-y:.1f}" for x, y in path) for path in backdrop_pixels(scenario, view)
    ):
        # As one symbol, it takes a fraction of the room that a row for each point would. At size 4 a unit is a pixel.
        faint: dict[str, Any] = {"size": 4, "strokeWidth": 0.5, "opacity": 0.6, "clip": True, "aria": False}
        layers.insert(0, chart([{"x": 0, "y": 0}]).mark_point(shape=backdrop, color=COLOURS["neutral"], **faint))
    if drawn:
        points, arrows = [], []
        for number, line in enumerate(drawn):
            look = {
                "colour": COLOURS.get(line.colour, line.colour),
                "title": f"{line.title}: {line.detail}".strip(": "),
            }
            for step, (x, y) in enumerate(line.path.tolist()):
                points.append(look | {"x": x, "y": y, "line": number, "step": step, "width": line.width_px})
            x, y = line.arrow.tolist()
            arrows.append(look | {"x": x, "y": y, "turn": 90 - line.heading_deg, "size": (line.width_px + 7) ** 2})
        paint: dict[str, Any] = {
            "color": alt.Color("colour:N", scale=None),
            "tooltip": alt.Tooltip("title:N", title="Line"),
        }
        layers += [
            chart(points)
            .mark_line(strokeCap="round", strokeJoin="round", clip=True)
            .encode(detail="line:N", order="step:Q", strokeWidth=alt.StrokeWidth("width:Q", scale=None), **paint),
            chart(arrows)
            .mark_point(shape="triangle", filled=True, opacity=1)
            .encode(angle=alt.Angle("turn:Q", scale=None), size=alt.Size("size:Q", scale=None), **paint),
        ]
    rings = chart([{"x": x, "y": y, "hub": label} for (x, y), label in zip(hubs.tolist(), labels, strict=True)])
    layers.append(
        rings.mark_point(size=40 * scale, fill=PAPER, stroke=INK, strokeWidth=1.5, opacity=1).encode(
            tooltip=alt.Tooltip("hub:N", title="Hub")
        )
    )
    if hub_names:
        labels = [short_label(label) for label in labels]
        centres = (hubs + label_offsets(hubs, labels, view, font_px=11, lines=drawn)).tolist()
        names = chart([{"x": x, "y": y, "hub": label} for (x, y), label in zip(centres, labels, strict=True)])
        font: dict[str, Any] = {"fontSize": 11, "fontWeight": 600}
        layers.append(names.mark_text(stroke=PAPER, strokeWidth=3, strokeJoin="round", **font).encode(text="hub:N"))
        layers.append(names.mark_text(color=INK, **font).encode(text="hub:N"))
    return alt.LayerChart(layer=layers, width=width, height=height, view=alt.ViewBackground(stroke=None))
