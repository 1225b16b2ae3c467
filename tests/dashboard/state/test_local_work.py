from types import SimpleNamespace

import pytest

from odmts.dashboard.state import library, local_work, visitor
from odmts.dashboard.state.saved_runs import own_runs, save_run
from odmts.runs.run_file import RunLabel, SavedRun
from tests.exports.runs import worked_run

LOCAL = {"Host": "localhost:8501", "Origin": "http://localhost:8501"}
NOT_LOCAL = {
    "another host name": {"headers": {"Host": "odmts.example", "Origin": "https://odmts.example"}},
    "a proxy that hides the host": {"headers": LOCAL | {"Origin": "https://odmts.example"}},
    "a proxy": {"headers": LOCAL | {"X-Forwarded-For": "192.0.2.1"}},
    "a server on every address": {"address": "0.0.0.0"},
    "a garbled host": {"headers": LOCAL | {"Host": "["}},
}


@pytest.fixture
def arrive(monkeypatch):
    def arrive(cookie, headers=LOCAL, address="localhost"):
        streamlit = SimpleNamespace(context=SimpleNamespace(headers=headers), get_option=lambda _: address)
        monkeypatch.setattr(local_work, "st", streamlit)
        monkeypatch.setattr(visitor, "_secret", lambda: cookie)

    return arrive


def keep_work():
    scenario, result = worked_run()
    kept = save_run(visitor.visitor_folder(), SavedRun(RunLabel("Plan"), scenario, result))
    key = library.add_scenario(scenario)
    local_work.mark_if_local()
    return kept, key


def test_on_localhost_runs_and_uploads_outlast_any_number_of_lost_cookies(arrive):
    arrive("first")
    run_id, key = keep_work()
    for cookie in ("second", "third"):
        arrive(cookie)
        assert own_runs(visitor.visitor_folder()) == {}
        local_work.bring_back()
        assert list(own_runs(visitor.visitor_folder())) == [run_id]
        assert library.is_own(key)
        assert local_work.earlier_work() == []


@pytest.mark.parametrize("how", NOT_LOCAL.values(), ids=NOT_LOCAL)
def test_other_visitors_neither_get_work_nor_lose_theirs(arrive, how):
    arrive("remote", **how)
    keep_work()
    arrive("local")
    assert local_work.earlier_work() == []
    keep_work()
    arrive("remote", **how)
    assert local_work.earlier_work() == []
