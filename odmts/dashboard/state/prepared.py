"""The slow tables behind Operations, Today's network and Present, worked out while the visitor reads another page."""

from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

import pandas as pd
import streamlit as st

from odmts.dashboard.state.today_feed import current_feed_path, open_feed, route_today
from odmts.dashboard.state.workspace import Shown, workspace_if_open
from odmts.evaluate.operations import Operations
from odmts.evaluate.today import TodaySettings
from odmts.result import Result
from odmts.scenario import Scenario

# Past this size, the work would hold up the page that is being read for longer than it is worth.
MOST_PARTIES = 50_000
_thread = ThreadPoolExecutor(1, "odmts-preparing")


def prepare_other_pages() -> None:
    """Call it once the page is drawn. A failure is left for the page that needs the table to meet again and show."""
    current = workspace_if_open()
    if not current or not current.shown or current.pending or len(current.shown.result.design.parties) > MOST_PARTIES:
        return
    result, work = st.session_state.get("preparing", (None, None))
    if result is not current.shown.result:
        if work:
            work.cancel()
        work = _thread.submit(_prepare, current.shown, current_feed_path())
        st.session_state["preparing"] = current.shown.result, work


def _prepare(shown: Shown, feed_path: Path | None) -> None:
    operations = operations_of(*shown)
    _ = operations.bus_loads, operations.duties
    if feed_path:
        opened = open_feed(feed_path)
        route_today(shown.scenario, opened, opened.typical_date, TodaySettings())


@lru_cache(maxsize=8)
def operations_of(scenario: Scenario, result: Result) -> Operations:
    """The same object for the same result, so that its tables are worked out once."""
    return Operations(scenario, result)


def planned_duties(operations: Operations) -> pd.DataFrame:
    with st.spinner("Arranging the shuttles' schedules"):
        return operations.duties
