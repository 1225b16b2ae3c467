"""The colours of every chart and map, by name. Those of modes, journeys and costs are declared with them."""

from collections.abc import Mapping

import altair as alt

from odmts.modes import JOURNEYS, Mode, Vehicle

COLOURS: dict[str, str] = {
    **{name: journey.colour for name, journey in JOURNEYS.items()},
    **{mode.value: mode.facts.colour for mode in Mode},
    Vehicle.SHUTTLE: "#56B4E9",
    "rider_time": "#8B95A1",
    "neutral": "#8B95A1",
    "better": "#009E73",
    "worse": "#D55E00",
}
Chart = alt.Chart | alt.LayerChart | alt.FacetChart
INK = "#17232F"
PAPER = "#FFFFFF"


def rgba(colour: str, opacity: float = 1.0) -> list[int]:
    """A key of `COLOURS`, or `#RRGGBB`, as pydeck wants it."""
    return [*bytes.fromhex(COLOURS.get(colour, colour)[1:]), round(255 * opacity)]


def colour_scale(colours: Mapping[str, str]) -> alt.Scale:
    """An Altair scale for a column that holds these labels."""
    return alt.Scale(domain=list(colours), range=list(colours.values()))
