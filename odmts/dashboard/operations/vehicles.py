"""The Operations page's tabs about vehicles: shuttles, buses, and their cost and CO2."""

import math

import numpy as np
import streamlit as st

from odmts.dashboard.state.prepared import planned_duties
from odmts.dashboard.widgets.controls import remembered_input
from odmts.dashboard.widgets.elements import Card, answer, card_row, csv_download, number_table, text_table
from odmts.dashboard.widgets.maps import map_view, show_map
from odmts.evaluate.buses import bus_loops, line_loads
from odmts.evaluate.duties import use_by_hour
from odmts.evaluate.figures import FIGURES
from odmts.evaluate.metrics import ratio
from odmts.evaluate.operations import OperatingFactors, Operations
from odmts.views.charts.buses import load_chart
from odmts.views.charts.footprint import footprint_chart
from odmts.views.charts.shuttles import timeline_chart, use_chart
from odmts.views.maps.base import HUB_ENTRY, LegendEntry, hub_layers, line_layers, stop_layer
from odmts.views.maps.lines import flagged_lines
from odmts.views.words.buses import bus_sentence, load_table, loop_table
from odmts.views.words.footprint import footprint_sentence, footprint_table, kilograms
from odmts.views.words.shuttles import duty_table, shuttle_sentence, use_table
from odmts.views.words.summary import replay_difference
from odmts.views.words.text import count, download_name, kilometres, line_name, markdown_text, money, percent

MOST_SHUTTLES_ON_A_PAGE = 30
LOAD_LEGEND = {
    "bus": LegendEntry("Everyone has a seat", "bus"),
    "worse": LegendEntry("Overloaded", "worse"),
    "existing": LegendEntry("Existing line", "existing"),
}


def show_shuttles(operations: Operations) -> None:
    scenario, result, duties = operations.scenario, operations.result, planned_duties(operations)
    answer(shuttle_sentence(operations))
    if duties.empty:
        return
    fleet, fleet_figure = result.replay["fleet_size"], FIGURES["fleet_size"]
    model_fleet = f"Model: {fleet_figure.format(result.metrics['fleet_size'])}"
    rides = count(result.metrics["shuttle_rides"], "ride")
    cards = [
        Card(fleet_figure.label, fleet_figure.number(fleet), model_fleet, fleet_figure.help),
        Card("Driven with riders", kilometres(result.metrics["shuttle_km"]), rides),
        Card("Driven empty", kilometres(operations.empty_km), "From one route to the next"),
        Card("Cost of empty driving", money(operations.empty_cost), "Not in the operating cost"),
    ]
    card_row(cards, key="shuttles")
    st.caption(markdown_text(replay_difference(result)))

    st.subheader("Schedules", anchor=False)
    shuttles = range(1, fleet + 1)
    parts = np.array_split(shuttles, math.ceil(fleet / MOST_SHUTTLES_ON_A_PAGE))
    pages = {f"{part[0]} to {part[-1]}": range(part[0], part[-1] + 1) for part in parts}
    if len(pages) > 1:
        shuttles = pages[st.selectbox("Shuttles shown", list(pages), key="operations_shuttles", width=200)]
    st.altair_chart(timeline_chart(scenario, duties, shuttles), alt="Each shuttle's drives over time")
    st.caption(
        "No smaller fleet can drive these routes on time. Its schedules were rearranged to cut empty driving, but are "
        "not proven to have the least. Runs to and from a depot, breaks and boarding time are not included."
    )
    name = download_name(scenario, "shuttle schedules")
    csv_download(
        duty_table(scenario, duties),
        name,
        key="operations_duties",
        label="Download every schedule as CSV",
    )

    st.subheader("Use by hour", anchor=False)
    use = use_by_hour(duties)
    chart_column, table_column = st.columns([0.55, 0.45], gap="medium")
    chart_column.altair_chart(use_chart(use), alt="Shuttles with riders, empty and standing by hour")
    with table_column:
        text_table(use_table(use))


def show_buses(operations: Operations) -> None:
    scenario, design = operations.scenario, operations.result.design
    if not design.lines:
        answer("This design opens no bus line, so it needs no buses.")
        return
    lead = st.container()
    factors = _factor_inputs("bus_seats", "layover_min")
    seats, loads = factors.bus_seats, operations.bus_loads
    loops = bus_loops(scenario, design.lines, layover_min=factors.layover_min)
    lines = line_loads(scenario, design, loads, seats=seats)
    with lead:
        answer(bus_sentence(scenario, loops, lines, seats))

    view, flagged = map_view(scenario.stops, height_px=460), flagged_lines(scenario, lines, seats)
    layers = [stop_layer(scenario), *line_layers(scenario, flagged, view), *hub_layers(scenario, view, flagged)]
    legend = [entry for colour, entry in LOAD_LEGEND.items() if colour in set(flagged["colour"])]
    show_map(layers, view, key="operations_loads", alt="Bus lines by their load", legend=[*legend, HUB_ENTRY])

    st.subheader("Loads", anchor=False)
    ridden = [(line["origin"], line["destination"]) for line in lines.to_dict("records") if line["riders"]]
    if ridden:
        names = {line: line_name(scenario, *line) for line in ridden}
        origin, destination = st.selectbox("Line", ridden, format_func=names.__getitem__, width=480)
        on_line = loads[(loads["origin"] == origin) & (loads["destination"] == destination)]
        st.altair_chart(load_chart(scenario, on_line, seats), alt="Riders on each bus of the line")
    number_table(load_table(scenario, lines))
    st.caption(
        f"A bus leaves every {60 / scenario.parameters.buses_per_hour:.3g} minutes with everyone who reached the hub "
        "since the last one. The design and its trip times assume that they all fit: for more room, raise "
        "**Buses an hour** on the Design page. Buses after the period's end are not in the cost."
    )
    st.subheader("Loops", anchor=False)
    text_table(loop_table(scenario, loops))
    st.caption("Each bus drives one loop all period. Spare buses are not included.")


def show_footprint(operations: Operations) -> None:
    planned_duties(operations)
    lead, metrics = st.container(), operations.result.metrics
    factors = _factor_inputs("bus_co2_g_per_km", "shuttle_co2_g_per_km", "car_co2_g_per_km")
    table, riders = operations.footprint(factors), metrics["riders"]
    total, car_co2_kg = table.sum(), operations.car_km * factors.car_co2_g_per_km / 1000
    without_empty = f"{money(ratio(metrics['operating_cost'], riders))} without empty driving"
    cards = [
        Card("Cost for each rider", money(ratio(total["cost"], riders)), without_empty),
        Card("Vehicle distance", kilometres(total["km"]), f"{percent(ratio(operations.empty_km, total['km']))} empty"),
        Card("CO₂", kilograms(total["co2_kg"]), f"All by car: {kilograms(car_co2_kg)}"),
        Card("CO₂ for each rider", kilograms(ratio(total["co2_kg"], riders)), count(riders, "rider")),
    ]
    with lead:
        answer(footprint_sentence(table, riders, car_co2_kg))
        card_row(cards, key="footprint")
    if total["km"]:
        st.altair_chart(footprint_chart(table), alt="Shares of distance, cost and CO2")
    text_table(footprint_table(table, riders))
    st.caption(
        "The CO₂ factors are round figures for diesel buses and petrol vans and cars: put in your own. By car, every "
        "rider drives alone. Existing lines run anyway, and are not counted."
    )


def _factor_inputs(*names: str) -> OperatingFactors:
    specs = OperatingFactors.specs()
    with st.container(horizontal=True):
        values = {name: remembered_input(specs[name], f"operations_{name}", width=220) for name in names}
    return OperatingFactors(**values)
