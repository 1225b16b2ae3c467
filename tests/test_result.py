import json
from pathlib import Path

import pytest

import odmts
from odmts import InputError, LineRules, Result
from odmts.support.files import write_atomically
from tests.plan.obvious import assert_valid
from tests.towns import random_town

FROZEN = Path(__file__).parent / "frozen" / "result-format-1.json"
TOWN = random_town(3, trip_count=8).replace(line_rules=LineRules(forced=[("000", "001")], existing=[("001", "002", 2)]))


def holds_all_of(now, stored):
    """Keys may have been added, at any depth."""
    if isinstance(stored, dict):
        return all(holds_all_of(now[key], value) for key, value in stored.items())
    return (
        len(now) == len(stored) and all(map(holds_all_of, now, stored)) if isinstance(stored, list) else now == stored
    )


def test_a_result_of_format_1_opens_whole_and_can_start_a_solve():
    result = Result.load(FROZEN)
    assert holds_all_of(json.loads(result.to_json()), json.loads(FROZEN.read_text()))
    assert_valid(TOWN, result)
    assert odmts.solve(TOWN, start=result, should_stop=lambda: True).objective == pytest.approx(result.objective)


def test_the_tables_describe_the_design():
    result = Result.load(FROZEN)
    assert result.parties["passengers"].sum() == result.metrics["riders"]
    assert result.shuttles["shuttle"].nunique() == result.metrics["fleet_size"]
    assert set(result.shuttles["route"]) == set(result.routes.query("end_min > start_min")["id"])
    assert result.lines["existing"].sum() == 1
    assert "synthetic" in result.summary()


def test_the_wait_is_stored_as_used_and_still_follows_the_headway():
    result = Result.load(FROZEN)
    assert result.to_dict()["parameters"]["hub_wait_min"] == 7.5
    assert result.parameters.hub_wait_min is None


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "[]", "no format number"),
        (lambda text: text.replace('"format":1', '"format":2'), "newer odmts"),
        (lambda text: text.replace('"routes"', '"roots"'), "has no 'routes'"),
    ],
)
def test_a_damaged_result_is_refused_by_name(tmp_path, damage, cause):
    (tmp_path / "bad.json").write_text(damage(FROZEN.read_text()))
    with pytest.raises(InputError, match=f"bad.json.*{cause}"):
        Result.load(tmp_path / "bad.json")


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "kept", b"old")
    monkeypatch.setattr("os.fsync", refuse)
    with pytest.raises(OSError, match="No space"):
        write_atomically(tmp_path / "kept", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("kept", b"old")]
