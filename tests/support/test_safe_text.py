import csv
import io
from types import SimpleNamespace

import pandas as pd
import pytest

from odmts.support.safe_text import csv_text, file_name, shell_word, spreadsheet_text


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\tx", "  =1"])
def test_a_formula_is_kept_as_text(text):
    assert spreadsheet_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["Main St", "-12", "+3.5", "007", "a=b", ""])
def test_other_text_is_unchanged(text):
    assert spreadsheet_text(text) == text


def test_csv_guards_cells_and_headings_of_every_text_type_and_leaves_numbers():
    table = pd.DataFrame({"=name": ["=A1", "a\r=b"], "kind": pd.Categorical(["@x", "y"]), "change": [-1.5, 2]})
    rows = list(csv.reader(io.StringIO(csv_text(table), newline="")))
    assert rows == [["'=name", "kind", "change"], ["'=A1", "'@x", "-1.5"], ["a\r=b", "y", "2.0"]]
    assert table["=name"][0] == "=A1"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Plan A/B", "plan-a-b.csv"),
        ("../../up", "up.csv"),
        ("Zürich HB", "zürich-hb.csv"),
        ("???", "odmts.csv"),
        ("CON", "con-file.csv"),
        ("x" * 300, "x" * 60 + ".csv"),
    ],
)
def test_file_names(name, expected):
    assert file_name(name, ".csv") == expected


@pytest.mark.parametrize(
    ("platform", "path", "typed"),
    [
        ("win32", r"C:\cities\town", r"C:\cities\town"),
        ("win32", r"C:\My cities\town", r'"C:\My cities\town"'),
        ("win32", "R&D", '"R&D"'),
        ("linux", "my cities/town", "'my cities/town'"),
    ],
)
def test_a_path_is_quoted_for_the_systems_own_shell(platform, path, typed, monkeypatch):
    monkeypatch.setattr("odmts.support.safe_text.sys", SimpleNamespace(platform=platform))
    assert shell_word(path) == typed
