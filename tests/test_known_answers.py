"""The public cases, checked by their own audit and against their known optima."""

import json
import subprocess
import sys

import pytest

import odmts

TOWNS = [(town, capacity) for town in ("town-a", "town-b", "town-c") for capacity in (1, 2, 3, 4)]


@pytest.fixture
def audited(shared_data, tmp_path):
    def solve_and_audit(case, **settings):
        folder = shared_data / "cases" / case
        result = odmts.solve(odmts.load_scenario(folder), time_limit=600, **settings)
        result.save(tmp_path / "result.json")
        command = [sys.executable, shared_data / "tools" / "audit.py", folder, tmp_path / "result.json"]
        audit = subprocess.run(command, capture_output=True, text=True)
        assert audit.returncode == 0, audit.stderr
        return result

    return solve_and_audit


@pytest.fixture
def check(shared_data, audited):
    def compare_with_the_best(case, capacity, **settings):
        result = audited(case, capacity=capacity, **settings)
        known = json.loads((shared_data / "cases" / "expected.json").read_text())[case][str(capacity)]
        assert result.lower_bound <= known["best"] * (1 + 1e-6)
        assert result.objective >= known.get("bound", known["best"]) * (1 - 1e-6)
        return result, result.objective / known["best"] - 1

    return compare_with_the_best


@pytest.mark.parametrize(("case", "capacity"), TOWNS)
def test_mip_finds_the_optimum(check, case, capacity):
    result, excess = check(case, capacity, method="mip", gap=0)
    assert result.status == "optimal"
    assert excess < 1e-6


@pytest.mark.parametrize(("case", "capacity"), [*TOWNS, ("ypsilanti-300", 3), ("ypsilanti-1000", 1)])
def test_the_decomposition_comes_within_a_percent(check, case, capacity):
    _, excess = check(case, capacity, method="decomposition", gap=0.005)
    assert excess < 0.01


def test_a_morning_peak_is_solved_to_the_default_gap(check):
    result, excess = check("ypsilanti-am", 3)
    assert result.status == "gap_reached"
    assert excess < 0.003


@pytest.mark.parametrize("row", range(6))
@pytest.mark.parametrize("case", ["town-a", "town-b", "town-c"])
def test_both_methods_meet_the_optima_of_the_agency_options(shared_data, audited, case, row):
    known = json.loads((shared_data / "cases" / "expected-agency.json").read_text())[case][row]
    exact = audited(case, method="mip", gap=0, **known["parameters"])
    fast = audited(case, method="decomposition", **known["parameters"])
    assert exact.objective == pytest.approx(known["optimum"], rel=1e-6)
    assert fast.lower_bound <= known["optimum"] * (1 + 1e-6)
    assert fast.objective <= known["optimum"] * 1.01
