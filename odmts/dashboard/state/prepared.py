"""What Operations and Today's network need, worked out while the visitor reads another page."""

from functools import partial
from pathlib import Path

import streamlit as st

from odmts.dashboard.state.background import Check, work_on
from odmts.dashboard.state.days import Service
from odmts.dashboard.state.today_feed import current_feed_path, open_feed, route_today
from odmts.dashboard.state.workspace import workspace_if_open
from odmts.evaluate.today import TodaySettings
from odmts.live.settings import DayOptions
from odmts.live.simulation import compile_simulator

# Past this size, the work would hold up the page that is being read for longer than it is worth.
MOST_PARTIES = 20_000
PATIENCE_S = 120.0


def prepare_other_pages() -> None:
    """Call it once the page is drawn. A failure is left for the page that needs the work to meet again and show."""
    current, earlier, work = workspace_if_open(), st.session_state.get("preparing"), None
    if current and current.pending:
        # On a first visit, this takes the core that the solver's own compiling leaves free.
        work_on("compiling", lambda _: compile_simulator())
    elif current and current.shown and len(current.shown.result.design.parties) <= MOST_PARTIES:
        service = Service(current.shown.scenario, (current.shown.result,), DayOptions(current.day.settings))
        work = work_on(("preparing", service), partial(_prepare, service, current_feed_path()), PATIENCE_S)
    if earlier and earlier is not work:
        earlier.give_up()
    st.session_state["preparing"] = work


def _prepare(service: Service, feed_path: Path | None, check: Check) -> None:
    service.fleets(check).curve(service.options)
    if feed_path:
        opened = open_feed(feed_path)
        route_today(service.scenario, opened, opened.typical_date, TodaySettings())
        service._replace(results=()).fleets(check).curve(service.options)
