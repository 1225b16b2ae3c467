import json

import pytest

import odmts
from odmts.cli import main
from tests.exports.runs import worked_run


@pytest.fixture(autouse=True)
def solved_folder(tmp_path, monkeypatch):
    """The folder's own settings differ from those that were solved."""
    monkeypatch.chdir(tmp_path)
    scenario, result = worked_run()
    odmts.save_scenario(scenario.with_hubs("a").replace(capacity=1), tmp_path / "town")
    result.save("result.json")


def test_a_result_brings_its_settings_and_flags_override_them(tmp_path, capsys):
    flags = ["--shuttles", "2", "--max-detour", "1", "--fare", "2", "--shuttle-per-hour", "50", "--out", "day.json"]
    assert main(["simulate", "town", "--result", "result.json", "--curve", *flags]) == 0
    same = odmts.simulate(*worked_run(), shuttles=2, max_detour=1, fare=2, shuttle_per_hour=50)
    assert json.loads((tmp_path / "day.json").read_text()) == json.loads(same.to_json())
    printed = " ".join(capsys.readouterr().out.split())
    for words in ("(synthetic data)", "a morning", "$50 an hour for a shuttle", "bring in $14.00", "2 (chosen)"):
        assert words in printed


def test_with_no_result_shuttles_go_from_door_to_door(capsys):
    assert main(["simulate", "town", "--shuttles", "1"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "1 shuttle and no buses" in printed
    assert "wait over 10 minutes for a shuttle" in printed


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--shuttles", "many"], "shuttles must be a whole number"),
        (["--budget", "1"], "No fleet was found that costs at most $1."),
        (["--result", "result.json", "--out", "result.json"], "which is an input"),
    ],
)
def test_bad_input_exits_with_its_cause(flags, cause, capsys):
    assert main(["simulate", "town", *flags]) == 2
    assert cause in capsys.readouterr().err
