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

TIMETABLE, TYPED = "Timetable", "Typed figures"


def today_form(scenario: Scenario) -> Callable[[], Baseline] | None:
    """Draw the controls. Once they say enough, return what works out the baseline, to be called where it is shown."""
    choose_source = partial(st.segmented_control, "Today's figures from", [TIMETABLE, TYPED], required=True)
    source = _remembered(
        f"today_source_{workspace().source}",
        TIMETABLE,
        lambda value, key: choose_source(default=value, key=key, width="stretch"),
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
    if opened:
        _timetable_inputs(opened)
    if not is_view_only():
        _feed_upload(replaces=opened is not None)
    if opened is None:
        return None
    return partial(_route, scenario, opened, (scenario.fingerprint, opened.version), *timetable_choices(opened))


def timetable_choices(opened: OpenFeed) -> tuple[datetime.date, TodaySettings]:
    """The date and settings that the visitor last chose, for any page that rides today's timetable."""
    specs = TodaySettings.specs()
    settings = {name: st.session_state[kept(f"today_{name}", spec.default)] for name, spec in specs.items()}
    return st.session_state[kept(_date_key(opened), opened.typical_date)], TodaySettings.from_dict(settings)


def _date_key(opened: OpenFeed) -> str:
    return f"today_date_{zlib.crc32(opened.version.encode())}"


def _timetable_inputs(opened: OpenFeed) -> None:
    choose_date = partial(
        st.date_input,
        "Date",
        min_value=opened.feed.calendar.first_date,
        max_value=opened.feed.calendar.last_date,
        format="YYYY-MM-DD",
        help="The day whose timetable is used. It starts as a typical weekday of the feed.",
    )
    _remembered(_date_key(opened), opened.typical_date, choose_date)
    (rate_name, rate_spec), *walking = TodaySettings.specs().items()
    _number_input(f"today_{rate_name}", rate_spec)
    with st.expander("Walking and waiting"):
        for name, spec in walking:
            _number_input(f"today_{name}", spec)


def _number_input(key: str, spec: Spec) -> Any:
    bounds = float(spec.low), float(spec.high)
    choose = partial(
        st.number_input, setting_title(spec), *bounds, step=float(spec.step), format="%.10g", help=spec.help
    )
    return _remembered(key, spec.default, choose)


def _remembered(key: str, default: Any, draw: Callable[..., Any]) -> Any:
    """Draw a control at its last value. A value set through its state would not show if that run were cut short."""
    chosen = draw(value=st.session_state[kept(key, default)], key=f"{key}_control")
    st.session_state[key] = default if chosen is None else chosen
    return st.session_state[kept(key, default)]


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
    _scenario: Scenario, _opened: OpenFeed, versions: tuple[str, str], date: datetime.date, settings: TodaySettings
) -> Baseline:
    """Streamlit leaves arguments with an underscore out of its key, so `versions` stands for them."""
    return assess_today(_scenario, _opened.feed, date=date, settings=settings)
