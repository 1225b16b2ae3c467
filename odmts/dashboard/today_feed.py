"""Today's GTFS feed for the visitor's scenario: the one that they uploaded, or else the one that came with it."""

import datetime
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from odmts.dashboard.deployment import require_editable
from odmts.dashboard.library import today_feed_path
from odmts.dashboard.visitor import visitor_folder
from odmts.dashboard.workspace import workspace
from odmts.files import write_atomically
from odmts.inputs.gtfs import Feed, read_feed
from odmts.safe_text import file_name


class OpenFeed(NamedTuple):
    """`version` changes whenever the file does."""

    feed: Feed
    typical_date: datetime.date
    version: str


def current_feed_path() -> Path | None:
    return _upload_path() if has_uploaded_feed() else today_feed_path(workspace().source)


def open_current_feed() -> OpenFeed | None:
    path = current_feed_path()
    return _open(path, f"{path}:{path.stat().st_mtime_ns}") if path else None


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


@st.cache_resource(max_entries=4, show_spinner="Reading the feed")
def _open(_path: Path, version: str) -> OpenFeed:
    feed = read_feed(_path, "the GTFS feed")
    return OpenFeed(feed, feed.typical_date(), version)
