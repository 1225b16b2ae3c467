"""Runs put straight into a server's store, so that a test can open their link without a solve."""

from odmts.dashboard.state.saved_runs import save_run
from odmts.runs.run_file import RunLabel, SavedRun


def saved_run_id(server, monkeypatch, run, name="Plan A", note=""):
    monkeypatch.setenv("ODMTS_HOME", str(server.home))
    return save_run(server.home / "another-owner", SavedRun(RunLabel(name, note), *run))
