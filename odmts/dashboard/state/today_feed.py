"""Today's GTFS feed for the visitor's scenario: the one that they uploaded, or else the one that came with it."""

import dataclasses
import datetime
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from odmts.dashboard.state.deployment import require_editable
from odmts.dashboard.state.library import today_feed_path
from odmts.dashboard.state.visitor import visitor_folder
from odmts.dashboard.state.workspace import workspace
from odmts.evaluate.today import Baseline, TodaySettings, assess_today
from odmts.inputs.gtfs import Feed, read_feed
from odmts.scenario import Scenario
from odmts.support.files import write_atomically
from odmts.support.safe_text import file_name


class OpenFeed(NamedTuple):
    """`version` changes whenever the file does."""

    feed: Feed
    typical_date: datetime.date
    version: str


def current_feed_path() -> Path | None:
    return _upload_path() if has_uploaded_feed() else today_feed_path(workspace().source)


def open_current_feed() -> OpenFeed | None:
    path = current_feed_path()
    with st.spinner("Reading the feed"):
        return open_feed(path) if path else None


def open_feed(path: Path) -> OpenFeed:
    return _open(path, f"{path}:{path.stat().st_mtime_ns}")


def route_today(scenario: Scenario, opened: OpenFeed, date: datetime.date, settings: TodaySettings) -> Baseline:
    """Every trip on today's timetable, worked out once for all pages and visitors, whatever the rate."""
    versions = scenario.fingerprint, opened.version
    routed = _route(scenario, opened, versions, date, settings.replace(cost_per_hour=0))
    return dataclasses.replace(routed, settings=settings, cost=(routed.vehicle_hours or 0) * settings.cost_per_hour)


def has_uploaded_feed() -> bool:
    return _upload_path().exists()


def keep_uploaded_feed(content: bytes, name: str) -> None:
    """A feed that cannot be read is refused, and the one before it stays."""
    require_editable()
    read_feed(content, name)
    write_atomically(_upload_path(), content)


def remove_uploaded_feed() -> None:
    require_editable()
    _upload_path().unlink(missing_ok=True)


def _upload_path() -> Path:
    current = workspace()
    return visitor_folder() / "feeds" / file_name(current.source or current.scenario.name, ".zip")


@st.cache_resource(max_entries=4, show_spinner=False)
def _open(_path: Path, version: str) -> OpenFeed:
    feed = read_feed(_path, "the GTFS feed")
    return OpenFeed(feed, feed.typical_date(), version)


@st.cache_resource(max_entries=16, show_spinner=False)
def _route(
    _scenario: Scenario, _opened: OpenFeed, versions: tuple[str, str], date: datetime.date, settings: TodaySettings
) -> Baseline:
    """Streamlit leaves arguments with an underscore out of its key, so `versions` stands for them."""
    return assess_today(_scenario, _opened.feed, date=date, settings=settings)
