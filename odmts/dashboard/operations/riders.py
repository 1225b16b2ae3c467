"""The Operations page's tabs about riders: who gains and who loses, and any one trip."""

from functools import lru_cache

import pandas as pd
import streamlit as st

from odmts.dashboard.state.prepared import planned_duties
from odmts.dashboard.state.today_feed import current_feed_path
from odmts.dashboard.today.form import today_form
from odmts.dashboard.widgets.elements import MOST_ROWS_IN_FULL, Card, answer, card_row, number_table, text_table
from odmts.dashboard.widgets.guard import guard
from odmts.dashboard.widgets.maps import map_view, picked_rows, show_map
from odmts.evaluate.figures import FIGURES
from odmts.evaluate.gains import gains_by, gains_by_square, trip_changes
from odmts.evaluate.operations import Operations
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.views.maps.base import HUB_ENTRY, LegendEntry, hub_layers
from odmts.views.maps.gains import square_layer, square_side_km
from odmts.views.maps.journey import journey_layers, start_layer
from odmts.views.words.riders import NO_GROUP, gains_sentence, gains_table, leg_table, trip_names, trip_sentence
from odmts.views.words.summary import replay_difference
from odmts.views.words.text import count, markdown_text, minutes

TODAY, DRIVING = "Today's network", "Driving alone"
TRIP_MAP = "operations_trip_map"
TRIP_MAP_HEIGHT_PX = 440


def show_gains(operations: Operations) -> None:
    scenario, trips = operations.scenario, operations.replay.trips
    if trips.empty:
        answer("Nobody travels in this period.")
        return
    lead = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices = [TODAY, DRIVING] if current_feed_path() else [DRIVING, TODAY]
        against = st.segmented_control("Compare with", choices, default=choices[0], required=True)
        groups, group = sorted(set(trips["group"])), None
        if len(groups) > 1:
            group = st.selectbox("Group", groups, None, _group_name, placeholder="All riders", width=240)
        today_min = _today_minutes(scenario) if against == TODAY else None
    if against == TODAY and today_min is None:
        st.info("Times for each rider need today's timetable. Until there is one, this compares with driving alone.")
    yardstick = "by car" if today_min is None else "today"
    changes = trip_changes(scenario, operations.replay, today_min)
    chosen = changes if group is None else changes[changes["group"] == group]
    with lead:
        answer(("" if group is None else f"{_group_name(group)}: ") + gains_sentence(chosen, yardstick))

    view = map_view(scenario.stops, height_px=480)
    side_km = square_side_km(view)
    layer, legend = square_layer(gains_by_square(scenario, chosen, side_km=side_km), yardstick)
    alt = "The change in trip time by where trips begin"
    show_map([layer, *hub_layers(scenario, view)], view, key="operations_gains", alt=alt, legend=[*legend, HUB_ENTRY])
    st.caption(
        f"Each square is {side_km:g} km wide, and shows the mean for riders who begin there. "
        "To gain or lose is to differ by over a minute."
    )

    if len(groups) > 1:
        st.subheader("By group", anchor=False)
        by_group = gains_by(changes, ["group"])
        _show_table(gains_table(by_group, "Group", by_group["group"].map(_group_name), yardstick))
    st.subheader("By area", anchor=False)
    by_area = gains_by(chosen, ["area"])
    _show_table(gains_table(by_area, "Nearest hub", by_area["area"].map(scenario.stop_labels), yardstick))

    st.subheader("The trips of all riders", anchor=False)
    card_row(_replay_cards(operations.result), key="replay")
    late = count(operations.result.replay["late_riders"], "rider")
    held = f"The replay holds a shuttle for {late} who would otherwise have missed it."
    st.caption(markdown_text(f"{replay_difference(operations.result)} {held}"))


def show_one_trip(operations: Operations) -> None:
    scenario, trips, names = operations.scenario, operations.replay.trips, _trip_names(operations)
    if trips.empty:
        answer("Nobody travels in this period.")
        return
    lead = st.container()
    stops = dict(enumerate(scenario.stops["stop_id"].tolist()))
    picked = next((stops.get(row["row"]) for rows in picked_rows(TRIP_MAP).values() for row in rows), None)
    from_picked = set(trips.index[trips["origin"] == picked])
    if from_picked:
        names = {row: name for row, name in names.items() if row in from_picked}
    label = markdown_text(f"Trips from {scenario.stop_labels[picked]}") if picked and from_picked else "Trip"
    row = st.selectbox(label, list(names), _typical_trip(trips.loc[list(names)]), names.__getitem__)
    trip, legs = trips.iloc[row], operations.itinerary(row)
    with lead:
        answer(trip_sentence(scenario, trip))

    view = map_view(scenario.stops, height_px=TRIP_MAP_HEIGHT_PX)
    journey, legend = journey_layers(scenario, trip, legs)
    layers = [start_layer(scenario, trips), *hub_layers(scenario, view), *journey]
    legend += [HUB_ENTRY, LegendEntry("Stop where trips begin", "neutral", "dot")]
    show_map(layers, view, key=TRIP_MAP, alt="The chosen trip", legend=legend, on_select="rerun")
    st.caption("Click a stop to list the trips that begin there. Click it again, or an empty place, to list them all.")
    if legs:
        duties = planned_duties(operations)
        shuttle_of = dict(zip(duties["route"].tolist(), duties["shuttle"].tolist(), strict=True))
        text_table(leg_table(scenario, legs, shuttle_of))


def _typical_trip(trips: pd.DataFrame) -> int:
    """The place of the trip to show first: one by bus if there is any, and of middling length."""
    by_bus = trips["journey_type"] == "bus"
    travel_min = trips["travel_min"].where(by_bus) if by_bus.any() else trips["travel_min"]
    return int((travel_min - travel_min.median()).abs().argmin())


@lru_cache(maxsize=2)
def _trip_names(operations: Operations) -> dict[int, str]:
    return trip_names(operations.scenario, operations.replay.trips)


def _today_minutes(scenario: Scenario) -> "pd.Series[float] | None":
    """Each trip's minutes on today's timetable, with the settings that the page on today's network has too."""
    with st.popover("Today's timetable", icon=":material/tune:"):
        find_baseline = today_form(scenario)
    with guard():
        if find_baseline and (baseline := find_baseline()).trips is not None:
            if baseline.synthetic:
                st.badge("Synthetic timetable", color="orange")
            return baseline.trips.set_index("trip_id")["travel_min"]
    return None


def _replay_cards(result: Result) -> list[Card]:
    replay = result.replay
    notes = {
        "mean_travel_min": f"Model: {minutes(result.metrics['mean_travel_min'])}",
        "p90_travel_min": f"Median: {minutes(replay['median_travel_min'])}",
        "mean_wait_min": f"{replay['mean_transfers']:.2f} transfers a rider",
        "mean_detour_min": f"By car: {minutes(replay['mean_drive_min'])}",
    }
    return [
        Card(FIGURES[name].label, FIGURES[name].format(replay[name]), note, FIGURES[name].help)
        for name, note in notes.items()
    ]


def _group_name(group: str) -> str:
    return group or NO_GROUP


def _show_table(table: pd.DataFrame) -> None:
    if len(table) > MOST_ROWS_IN_FULL:
        number_table(table)
    else:
        text_table(table)
