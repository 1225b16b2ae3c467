"""The report: one HTML file with no script and nothing to fetch, made to be read on a screen or on paper."""

import re
from typing import NamedTuple

import altair as alt
import jinja2
import pandas as pd
import vl_convert
from markupsafe import Markup

from odmts.evaluate.figures import FIGURES
from odmts.evaluate.operations import Operations
from odmts.exports.checks import checked_operations
from odmts.exports.tables import lines_table
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.views.charts.design import cost_chart, journey_chart
from odmts.views.charts.network import network_chart
from odmts.views.charts.report import fleet_chart, trip_time_chart
from odmts.views.maps.base import HUB_ENTRY, STOP_ENTRY, legend_html, line_legend
from odmts.views.maps.geometry import View, stop_places
from odmts.views.theme import COLOURS, INK
from odmts.views.words import report as report_words
from odmts.views.words import summary
from odmts.views.words.design import figure_table
from odmts.views.words.settings import period_text
from odmts.views.words.text import money

PAGE_PX = 720
HALF_PAGE_PX = 350
MAP_HEIGHTS_PX = (260, 460)
KEY_FIGURES = ("operating_cost", "mean_travel_min", "fleet_size", "open_lines")
PROOF_FIGURES = [FIGURES[name].label for name in ("objective", "lower_bound", "gap")]
_CHART_LOOK = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "aria": False,
    "background": "transparent",
    "view": {"stroke": None},
    "text": {"fontSize": 12},
    "axis": {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": 400, "gridColor": "#E6ECF2"}
    | {"labelPadding": 5, "labelColor": INK, "titleColor": INK},
}
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("odmts.exports"), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
)


class _TextRows(NamedTuple):
    headings: list[str]
    rows: list[list[str]]


def report_html(scenario: Scenario, result: Result, *, title: str = "", note: str = "") -> str:
    """The whole report, to be saved as UTF-8. It holds no individual trips.

    `title` stands in for the scenario's name as the heading, and `note` goes under it.
    """
    operations = checked_operations(scenario, result)
    scenario = operations.scenario
    figures = figure_table(result)
    return _TEMPLATES.get_template("report.html").render(
        title=title.strip() or scenario.name,
        note=note.strip(),
        scenario=scenario,
        period=period_text(scenario),
        colours=COLOURS | {"ink": INK},
        headline=summary.headline(result),
        cards=_cards(result),
        proof=summary.proof(result),
        replay_difference=summary.replay_difference(result),
        warnings=result.warnings,
        story=report_words.story(operations),
        network=_network_svg(scenario, result),
        legend=Markup(legend_html([*line_legend(result.lines), HUB_ENTRY, STOP_ENTRY])),
        lines=_line_rows(operations),
        charts=_charts(operations),
        proof_details=report_words.proof_details(result),
        settings=report_words.settings(scenario),
        givens=report_words.givens(scenario),
        data=[report_words.data_sentence(scenario), report_words.data_size(scenario)],
        limits=report_words.model_limits(operations),
        figures=_as_table(figures[~figures["Figure"].isin(PROOF_FIGURES)]),
    )


def _cards(result: Result) -> list[tuple[str, str, str]]:
    """(label, value, small print). A replayed value has the model's under it."""
    small_print = {"operating_cost": f"{money(result.metrics['cost_per_rider'])} a rider", "open_lines": "Each one way"}
    cards = []
    for name in KEY_FIGURES:
        figure, model = FIGURES[name], result.metrics[name]
        as_text = figure.format if figure.unit == "min" else figure.number
        under = small_print.get(name, f"Model: {figure.format(model)}")
        cards.append((figure.label, as_text(result.replay.get(name, model)), under))
    return cards


def _network_svg(scenario: Scenario, result: Result) -> Markup:
    """As tall as the city's shape asks for, within what fits on the first page."""
    lowest_px, tallest_px = MAP_HEIGHTS_PX
    view = View.of_stops(scenario.stops, PAGE_PX, tallest_px, margin_px=8)
    reach_px = abs(view.to_pixels(*stop_places(scenario).T)[:, 1]).max()
    height_px = int(min(max(2 * reach_px + 40, lowest_px), tallest_px))
    return _svg(network_chart(scenario, result.lines, width=PAGE_PX, height=height_px, hub_names=True))


def _charts(operations: Operations) -> list[tuple[str, str, Markup]]:
    """(title, explanation, picture). A chart that would be empty is left out."""
    result, charts = operations.result, []
    if result.metrics["operating_cost"]:
        charts.append(("Where the money goes", "Operating cost over the period", cost_chart(result)))
    if result.metrics["riders"]:
        charts.append(("How riders travel", "Riders by type of journey", journey_chart(result)))
        charts.append(("How long trips take", "Replayed, with all waiting included", trip_time_chart(operations)))
    if result.replay["fleet_size"]:
        charts.append(("How busy the shuttles are", "The others drive empty or stand", fleet_chart(operations)))
    fitted = {"width": HALF_PAGE_PX, "autosize": alt.AutoSizeParams(type="fit-x", contains="padding")}
    return [(title, explanation, _svg(chart.properties(**fitted))) for title, explanation, chart in charts]


def _svg(chart: alt.LayerChart) -> Markup:
    """Vega escapes the text that it draws. Inside HTML, the picture needs no namespace addresses."""
    svg = vl_convert.vegalite_to_svg(chart.to_dict(validate=False) | {"config": _CHART_LOOK}, allowed_base_urls=[])
    return Markup(re.sub(r"^<svg [^>]*?(?= width=)", "<svg", svg))


def _line_rows(operations: Operations) -> _TextRows:
    lines = lines_table(operations)
    is_existing = lines["Kind"] == "Existing"
    table = lines[["From", "To"]].assign(
        **{
            "Riders": lines["Riders"].map("{:,}".format),
            "Fullest bus (riders)": lines["Fullest bus (riders)"].fillna(0).map("{:,}".format).mask(is_existing, ""),
            **{heading: lines[heading].map("{:,.1f}".format) for heading in ("Time (min)", "Length (km)")},
            "Cost": lines["Cost ($)"].map("${:,}".format).mask(is_existing, "Existing"),
        }
    )
    return _as_table(table)


def _as_table(table: pd.DataFrame) -> _TextRows:
    return _TextRows(list(table.columns), table.to_numpy().tolist())
