"""What one visitor is working on. It outlasts a page switch and a reload.

`workspace().scenario` and `.settings` are what the next solve would use. A page that shows a design calls
`status.require_result()` instead, which gives the result together with the scenario that it was solved for.
"""

import dataclasses
import secrets
import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from odmts.dashboard.deployment import is_view_only, opening_choice, require_editable
from odmts.dashboard.library import get_scenario
from odmts.dashboard.saved_runs import load_run
from odmts.dashboard.visitor import visitor_id
from odmts.design.network_rules import check_line_rules
from odmts.errors import OdmtsError
from odmts.examples import example_names
from odmts.parameters import SolverSettings
from odmts.result import Result
from odmts.runs.job import Job
from odmts.runs.job_queue import JobQueue
from odmts.runs.request import RunRequest
from odmts.scenario import Scenario

REMEMBERED_VISITORS = 64
_latest: dict[str, "Workspace"] = {}
_latest_lock = threading.Lock()


class Shown(NamedTuple):
    """A result, and the scenario that it was solved for."""

    scenario: Scenario
    result: Result


class Pending(NamedTuple):
    scenario: Scenario
    settings: SolverSettings
    job: Job


@dataclass(frozen=True, eq=False)
class Workspace:
    """`source` is the scenario's key in the library, and `opened` the scenario before any change.

    `run_id` is the saved run that `shown` is, if it is one. With `from_link`, the work began from a saved run.
    `baseline` was shown before the first what-if change. `problem` and `notice` tell how the last solve went.
    Inputs put `form_key` in their keys, so that a new one fills them afresh.
    """

    source: str
    opened: Scenario
    scenario: Scenario
    settings: SolverSettings = dataclasses.field(default_factory=SolverSettings)
    shown: Shown | None = None
    baseline: Shown | None = None
    pending: Pending | None = None
    run_id: str = ""
    from_link: bool = False
    problem: str = ""
    notice: str = ""
    form_key: str = dataclasses.field(default_factory=lambda: secrets.token_hex(4))

    def is_asking(self, scenario: Scenario, settings: SolverSettings) -> bool:
        return self.settings == settings and self.scenario.fingerprint == scenario.fingerprint

    @property
    def is_out_of_date(self) -> bool:
        return self.shown is not None and not self.is_asking(self.shown.scenario, self.shown.result.settings)


@st.cache_resource(show_spinner=False, on_release=JobQueue.close)
def job_queue() -> JobQueue:
    """The one queue of this server. Use `visitor_id()` as the watcher."""
    return JobQueue()


def workspace() -> Workspace:
    """A first visit starts the opening example."""
    if workspace_if_open() is None:
        _open_first()
    current: Workspace = st.session_state["workspace"]
    return current


def workspace_if_open() -> Workspace | None:
    """Never starts a solve. A new tab goes on from the visitor's last state."""
    if "workspace" not in st.session_state and (latest := _latest.get(visitor_id())):
        st.session_state["workspace"] = latest
    return st.session_state.get("workspace")


def update_workspace(**changes: Any) -> None:
    _keep(dataclasses.replace(workspace(), **changes))


def open_scenario(key: str) -> None:
    """Make a scenario of the library the current one, with its stored design if it was solved before."""
    scenario = get_scenario(key)
    leave_job()
    _keep(Workspace(key, scenario, scenario))
    request = RunRequest(scenario)
    if (job := job_queue().find(request.key)) and job.state == "done":
        _watch(request, job)
    elif is_view_only():
        _submit()


def open_saved_run(run_id: str) -> None:
    """Show a saved run, with no solve. One that is under way goes on, since another tab may be waiting for it."""
    label, scenario, result = load_run(run_id)
    _keep(
        Workspace(
            label.source, scenario, scenario, result.settings, Shown(scenario, result), run_id=run_id, from_link=True
        )
    )


def reset_settings() -> None:
    """Back to the scenario's own parameters and period, and the default solver settings. Hubs and rules stay."""
    current = workspace()
    fields = {name: getattr(current.opened, name) for name in ("period", "parameters", "travel_settings")}
    update_workspace(
        scenario=current.scenario.replace(**fields), settings=SolverSettings(), form_key=secrets.token_hex(4)
    )


def start_solve() -> None:
    """Solve the current scenario in a worker, from the shown result. It replaces a solve that is under way."""
    require_editable()
    _submit()


def cancel_solve() -> None:
    pending = workspace().pending
    if pending and not job_queue().cancel(pending.job, visitor_id()) and not pending.job.finished:
        update_workspace(pending=None, notice="The run was cancelled for you. It goes on for others who asked for it.")


def leave_job() -> None:
    """Cancel the visitor's solve, and do not wait for what it has found."""
    current = workspace_if_open()
    if current and current.pending:
        job_queue().cancel(current.pending.job, visitor_id())
        update_workspace(pending=None)


def collect_finished_job() -> None:
    """Show what the visitor's job found, once it has ended."""
    current = workspace_if_open()
    if not current or not current.pending or not (job := current.pending.job).finished:
        return
    if job.result is None:
        notice = "" if job.error else "The run was cancelled before it found a design."
        update_workspace(pending=None, problem=job.error or "", notice=notice)
        return
    shown = Shown(current.pending.scenario, job.result)
    is_lost_on_restart = job.state == "done" and not job.stored
    update_workspace(
        pending=None,
        shown=shown,
        run_id=current.run_id if current.shown and current.shown.result is job.result else "",
        notice="The server could not keep this result, as its disk may be full." if is_lost_on_restart else "",
    )


def _open_first() -> None:
    choice = opening_choice()
    if choice not in example_names():
        try:
            open_saved_run(choice)
        except OdmtsError:
            open_scenario(example_names()[0])
            update_workspace(problem="ODMTS_OPEN_WITH names neither an example nor a saved run that can be opened.")
        return
    open_scenario(choice)
    if not workspace().shown:
        _submit()


def _submit() -> None:
    current = workspace()
    if current.pending and current.is_asking(current.pending.scenario, current.pending.settings):
        return
    leave_job()
    request = RunRequest(current.scenario, current.settings, start=current.shown.result if current.shown else None)
    try:
        check_line_rules(current.scenario)
        _watch(request, job_queue().submit(request, visitor_id()))
    except OdmtsError as error:
        update_workspace(problem=str(error))


def _watch(request: RunRequest, job: Job) -> None:
    update_workspace(pending=Pending(request.scenario, request.settings, job), problem="", notice="")
    collect_finished_job()


def _keep(current: Workspace) -> None:
    st.session_state["workspace"] = current
    with _latest_lock:
        _latest.pop(visitor_id(), None)
        _latest[visitor_id()] = current
        if len(_latest) > REMEMBERED_VISITORS:
            del _latest[next(iter(_latest))]
