import pytest

from odmts.support.isolation import end_resting_process


@pytest.fixture
def uninstall(tmp_path, monkeypatch):
    """Hide a library from the process that parses files."""

    def hide(library):
        (tmp_path / f"{library}.py").write_text("raise ImportError")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
        end_resting_process()

    yield hide
    end_resting_process()
