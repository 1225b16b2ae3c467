"""What the visitor says about today's network: a feed and a date, or typed figures."""

import datetime
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from odmts.dashboard.deployment import is_view_only
from odmts.dashboard.guard import guard
from odmts.dashboard.library import today_feed_path
from odmts.dashboard.study_state import kept
from odmts.dashboard.today_feed import (
    OpenFeed,
    has_uploaded_feed,
    keep_uploaded_feed,
    open_current_feed,
    remove_uploaded_feed,
)
from odmts.dashboard.workspace import workspace
from odmts.evaluate.today import Baseline, TodaySettings, assess_today, typed_baseline
from odmts.evaluate.today.settings import TypedFigures
from odmts.parameters import Spec
from odmts.scenario import Scenario
from odmts.views.setting_text import setting_title
from odmts.views.text import markdown_text

TIMETABLE, TYPED = "Timetable", "Typed figures"


def today_form(scenario: Scenario) -> Callable[[], Baseline] | None:
    """Draw the controls. Once they say enough, return what works out the baseline, to be called where it is shown."""
    source = st.segmented_control(
        "Today's figures from",
        [TIMETABLE, TYPED],
        key=kept(f"today_source_{workspace().source}", TIMETABLE),
        required=True,
        width="stretch",
    )
    if source == TYPED:
        # Figures typed for one city and period say nothing about another.
        about = f"{workspace().source}_{scenario.period}"
        cost, mean_min = (_number_input(f"{name}_{about}", spec) for name, spec in TypedFigures.specs().items())
        st.caption(f"For {str(scenario.period).replace('-', ' to ')} on one day, like the design.")
        if cost is None or mean_min is None:
            return None
        return partial(typed_baseline, scenario, cost=cost, mean_travel_min=mean_min)

    opened = None
    with guard():
        opened = open_current_feed()
    choices = _timetable_inputs(opened) if opened else None
    if not is_view_only():
        _feed_upload(replaces=opened is not None)
    return (
        partial(_route, scenario, opened, (scenario.fingerprint, opened.version), *choices)
        if opened and choices
        else None
    )


def _timetable_inputs(opened: OpenFeed) -> tuple[datetime.date, dict[str, float]]:
    calendar = opened.feed.calendar
    date = st.date_input(
        "Date",
        None,
        calendar.first_date,
        calendar.last_date,
        key=kept(f"today_date_{zlib.crc32(opened.version.encode())}", opened.typical_date),
        format="YYYY-MM-DD",
        required=True,
        help="The day whose timetable is used. It starts on a typical weekday of the feed.",
    )
    (rate_name, rate_spec), *walking = TodaySettings.specs().items()
    values = {rate_name: _number_input(f"today_{rate_name}", rate_spec)}
    with st.expander("Walking and waiting"):
        values |= {name: _number_input(f"today_{name}", spec) for name, spec in walking}
    return date or opened.typical_date, {name: value for name, value in values.items() if value is not None}


def _number_input(key: str, spec: Spec) -> float | None:
    return st.number_input(
        markdown_text(setting_title(spec)),
        float(spec.low),
        float(spec.high),
        None,
        float(spec.step),
        "%.10g",
        key=kept(key, spec.default),
        help=markdown_text(spec.help),
        placeholder=None if spec.default is None else f"{spec.default:g}",
    )


def _feed_upload(*, replaces: bool) -> None:
    uploads = st.session_state.setdefault("today_uploads", 0)
    upload = st.file_uploader(
        "Use another GTFS feed" if replaces else "Today's GTFS feed",
        "zip",
        key=f"today_upload_{uploads}",
        help="The zip of timetables that the agency publishes for trip planners. Only you see it.",
    )
    with guard():
        if upload:
            with st.spinner("Reading the feed"):
                keep_uploaded_feed(upload.getvalue(), upload.name)
            # A new key empties the uploader.
            st.session_state["today_uploads"] += 1
            st.rerun()
        label = "Go back to the scenario's feed" if today_feed_path(workspace().source) else "Remove the feed"
        if has_uploaded_feed() and st.button(label, type="tertiary", icon=":material/undo:"):
            remove_uploaded_feed()
            st.rerun()


@st.cache_resource(max_entries=16, show_spinner="Routing every trip on today's timetable")
def _route(
    _scenario: Scenario, _opened: OpenFeed, versions: tuple[str, str], date: datetime.date, settings: dict[str, Any]
) -> Baseline:
    """Streamlit leaves arguments with an underscore out of its key, so `versions` stands for them."""
    return assess_today(_scenario, _opened.feed, date=date, settings=TodaySettings.from_dict(settings))
