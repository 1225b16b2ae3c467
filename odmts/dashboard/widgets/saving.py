"""Saving the shown design, and links to saved runs.

`workspace().run_id` is set once the shown design is a saved run, and `run_link(run_id)` is then its link.
"""

from collections.abc import Iterable
from urllib.parse import urlsplit

import streamlit as st

from odmts.dashboard.state.deployment import is_view_only
from odmts.dashboard.state.saved_runs import load_run, owns, save_run
from odmts.dashboard.state.today_feed import current_feed_bytes
from odmts.dashboard.state.visitor import visitor_folder
from odmts.dashboard.state.workspace import Shown, update_workspace, workspace
from odmts.dashboard.widgets.guard import guard
from odmts.errors import InputError
from odmts.runs.run_file import LONGEST_NAME, LONGEST_NOTE, RunLabel, SavedRun
from odmts.views.words.text import count, markdown_text


def run_link(run_id: str) -> str:
    return f"{_site()}/?run={run_id}"


def comparison_link(run_ids: Iterable[str]) -> str:
    return f"{_site()}/compare?runs={','.join(run_ids)}"


def _site() -> str:
    address = urlsplit(st.context.url or "http://localhost:8501")
    return f"{address.scheme}://{address.netloc}/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def show_link(link: str) -> None:
    st.code(link, language=None, wrap_lines=True)


def shown_label() -> RunLabel | None:
    """The name and note of the shown design, if it is a saved run that still exists."""
    try:
        return load_run(workspace().run_id).label
    except InputError:
        return None


def shown_run(shown: Shown) -> SavedRun:
    """The shown design as a run, under its saved name or a suggested one."""
    label = shown_label() or RunLabel(_suggested_name(shown), source=workspace().source)
    return SavedRun(label, *shown, workspace().day, current_feed_bytes())


def save_button(shown: Shown, label: str = "Save this run") -> None:
    """A button that asks for a name and a note. Once the design is saved, it offers the link instead."""
    is_saved = shown_label() is not None
    can_save = not is_view_only() and not owns(visitor_folder(), workspace().run_id)
    if can_save:
        with st.popover("Save a copy" if is_saved else label, icon=":material/bookmark_add:"):
            _save_form(shown)
    if is_saved:
        with st.popover("Link to this run", icon=":material/link:"):
            st.caption("Anyone who can reach this server can open the link. They cannot change the run.")
            show_link(run_link(workspace().run_id))


def _save_form(shown: Shown) -> None:
    suggested = shown_label() or RunLabel(_suggested_name(shown))
    with st.form(f"save_{shown.scenario.fingerprint[:12]}", border=False, width=320):
        name, note = label_inputs(suggested)
        if st.form_submit_button("Save", type="primary"):
            with guard():
                label = RunLabel(name, note, workspace().source)
                update_workspace(run_id=save_run(visitor_folder(), shown_run(shown)._replace(label=label)))
                st.rerun()


def label_inputs(label: RunLabel) -> tuple[str, str]:
    """The name and the note as typed, inside a form."""
    name = st.text_input("Name", label.name, max_chars=LONGEST_NAME)
    return name.strip(), st.text_area("Note", label.note, max_chars=LONGEST_NOTE, height=80).strip()


def show_saved_name() -> None:
    if label := shown_label():
        note = f" \N{MIDDLE DOT} {markdown_text(label.note)}" if label.note else ""
        st.markdown(f":blue-badge[:material/bookmark: Saved run] **{markdown_text(label.name)}**{note}")


def _suggested_name(shown: Shown) -> str:
    scenario = shown.scenario
    details = f", {count(scenario.parameters.capacity, 'seat')}, {count(len(scenario.hubs), 'hub')}"
    return scenario.name[: LONGEST_NAME - len(details)] + details
