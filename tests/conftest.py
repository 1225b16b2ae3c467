import os
from pathlib import Path

import pytest

# Idle BLAS threads spin, and take the cores from other tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared_data():
    """The folder that holds the public `data/` and the `cases/` with known answers."""
    folder = os.environ.get("ODMTS_TEST_DATA")
    if not folder:
        pytest.skip("set ODMTS_TEST_DATA to the folder that holds data/ and cases/")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test reads or writes the saved runs of whoever runs it."""
    monkeypatch.setenv("ODMTS_HOME", str(tmp_path / "odmts-home"))
