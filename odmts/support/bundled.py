"""Where the dashboard and the examples are, in a checkout and in an installed wheel."""

from pathlib import Path


def bundled_root() -> Path:
    """The folder that holds `app.py`, `pages/`, `data/` and `.streamlit/`."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_bundled"
    return in_wheel if in_wheel.is_dir() else package.parent
