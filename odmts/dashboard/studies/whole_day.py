"""The whole-day study: its controls, totals, charts and the comparison with today."""

import pandas as pd
import streamlit as st

from odmts.dashboard.state.studies import Question, Watched
from odmts.dashboard.state.today_feed import open_current_feed
from odmts.dashboard.state.workspace import workspace
from odmts.dashboard.studies.panel import REPLAY_NOTE, show_chart, show_networks, show_run_table, study_panel
from odmts.dashboard.today.form import timetable_choices
from odmts.dashboard.widgets.controls import remembered_input, restored
from odmts.dashboard.widgets.elements import Card, answer, card_row
from odmts.dashboard.widgets.guard import guard
from odmts.evaluate.today.comparison import SYSTEM_LABELS
from odmts.period import Period, format_clock
from odmts.studies.day import PERIOD_HOURS, WholeDay, plan_day, span_of_trips, split_day
from odmts.views.charts.studies import cost_chart, fleet_chart
from odmts.views.words.studies import RUN_COLUMNS, figure_of, proof_sentence
from odmts.views.words.text import count, markdown_text, minutes, money, percent


def day_study(topic: str) -> None:
    span, source = span_of_trips(workspace().scenario), workspace().source
    with st.container(horizontal=True):
        start, end = (
            st.text_input(label, **restored(f"day_{label}_{source}", format_clock(minute)), width=140)
            for label, minute in (("From", span.start_min), ("Until", span.end_min))
        )
        hours = remembered_input(PERIOD_HOURS, "day_hours", width=200)
    options = (Period.between(start, end), hours)
    question = Question(topic, lambda base, options: plan_day(base, *options), options)
    watched, table = study_panel(question, "Run the study", lambda labels: labels["period"])
    if table.empty:
        return
    day = watched.made("day", lambda: WholeDay.of(watched.question.base.scenario, watched.outcomes))
    names, order = list(table["period"]), [run.labels["period"] for run in watched.study.runs]
    _show_totals(day, len(order))
    empty = len(split_day(*watched.question.options)) - len(order)
    left_out = f"Left out: {count(empty, 'period')} with no trips." if empty else ""
    st.caption(markdown_text(f"{proof_sentence(table)} {REPLAY_NOTE} {left_out}"))
    left, right = st.columns(2)
    with left:
        show_chart(watched, "Operating cost by period", lambda: cost_chart(table, names, order))
    with right:
        note = "The day's fleet can be larger than any of these, because rides run on into the next period."
        show_chart(
            watched, "Shuttles that each period needs alone", lambda: fleet_chart(table, names, order), note=note
        )
    st.subheader("The bus network through the day", anchor=False)
    show_networks(watched, dict(zip(names, day.results, strict=True)))
    if watched.ended:
        st.subheader("Against today's network", anchor=False)
        with guard():
            _show_today(watched, day)
    st.subheader("Every period", anchor=False)
    show_run_table(watched, table, {"Period": names}, ["riders", *RUN_COLUMNS])


def _show_totals(day: WholeDay, planned: int) -> None:
    def text(column: str) -> str:
        return figure_of(column).format(day.totals[column])

    solved = len(day.results)
    span = f"from {format_clock(day.results[0].period.start_min)} to {format_clock(day.results[-1].period.end_min)}"
    when = span if solved == planned else f"in the {solved} of {planned} periods solved so far"
    answer(
        f"Carrying {text('riders')} {when} costs {text('operating_cost')}, "
        f"with one fleet of {text('replay_fleet_size')} and a mean trip of {text('replay_mean_travel_min')}."
    )
    for_each = money(day.totals["operating_cost"] / day.totals["riders"])
    cards = [
        Card("Operating cost", text("operating_cost"), f"{for_each} a rider"),
        Card("Shuttles for the day", f"{day.totals['replay_fleet_size']:,}", f"Model: {text('fleet_size')}"),
        Card("Mean trip", text("replay_mean_travel_min"), f"Model: {text('mean_travel_min')}"),
    ]
    card_row(cards, key="day")


def _show_today(watched: Watched, day: WholeDay) -> None:
    opened = open_current_feed()
    if opened is None:
        st.markdown("This scenario has no timetable. Add a GTFS feed on the **Today's network** page to compare.")
        return
    date, settings = timetable_choices(opened)
    with st.spinner("Routing the day's trips on today's timetable"):
        table = watched.made(
            (opened.version, date, settings),
            lambda: day.against_today(opened.feed, date=date, settings=settings),
        )
    systems = table.to_dict("index")
    today, design = systems["today"], systems["design"]
    sentence = f"The design costs {money(design['cost'])} against {money(today['cost'])} today."
    if today["compared_riders"]:
        times = f"{minutes(design['mean_travel_min'])} against {minutes(today['mean_travel_min'])} today"
        sentence += f" The mean trip takes {times}."
    answer(sentence)
    cards = []
    for name, system in systems.items():
        notes = [] if pd.isna(system["mean_travel_min"]) else [f"Mean trip {minutes(system['mean_travel_min'])}"]
        if pd.notna(system["model_mean_travel_min"]):
            notes.append(f"{minutes(system['model_mean_travel_min'])} in the model")
        if pd.notna(system["better_share"]):
            notes.append(f"{percent(system['better_share'])} better off and {percent(system['worse_share'])} worse")
        cards.append(Card(SYSTEM_LABELS[str(name)], money(system["cost"]), ", ".join(notes)))
    card_row(cards, key="today")
    served = f"{today['compared_riders']:,.0f} of {count(day.totals['riders'], 'rider')}"
    timetable = f"{'synthetic ' if opened.feed.synthetic else ''}timetable of {date}"
    basis = f"Today is the {timetable}, at {money(settings.cost_per_hour)} a vehicle-hour."
    st.caption(markdown_text(f"{basis} Costs are for everyone. Times compare the {served} whom it serves."))
    for note in table.attrs["notes"]:
        st.warning(markdown_text(note), icon=":material/warning:")
