"""One colour for each mode. They follow Okabe and Ito's colour-blind-safe set, and read on light and dark alike."""

from collections.abc import Iterable

import altair as alt

COLOURS = {
    "bus": "#1F7AC0",
    "pickup": "#009E73",
    "dropoff": "#E69F00",
    "direct": "#CC79A7",
    "shuttle_transfer": "#56B4E9",
    "existing": "#8A6D3B",
    "rider_time": "#8B95A1",
    "neutral": "#8B95A1",
    "better": "#009E73",
    "worse": "#D55E00",
}
LABELS = {
    "bus": "Buses",
    "pickup": "Pickup shuttles",
    "dropoff": "Dropoff shuttles",
    "direct": "Direct shuttles",
    "shuttle_transfer": "Shuttle to shuttle",
    "existing": "Existing lines",
    "rider_time": "Riders' time",
}
INK = "#17232F"
PAPER = "#FFFFFF"


def rgba(colour: str, opacity: float = 1.0) -> list[int]:
    """A key of `COLOURS`, or `#RRGGBB`, as pydeck wants it."""
    return [*bytes.fromhex(COLOURS.get(colour, colour)[1:]), round(255 * opacity)]


def mode_scale(modes: Iterable[str]) -> alt.Scale:
    """An Altair colour scale for a column that holds the `LABELS` of these modes."""
    modes = list(modes)
    return alt.Scale(domain=[LABELS[mode] for mode in modes], range=[COLOURS[mode] for mode in modes])
