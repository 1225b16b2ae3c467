"""Settings of a whole deployment, from environment variables."""

import os

from odmts.errors import InputError


def is_view_only() -> bool:
    """Visitors may look at the examples and open links, and may not solve, upload or save."""
    return _is_on("ODMTS_VIEW_ONLY")


def require_editable() -> None:
    if is_view_only():
        raise InputError("This dashboard is view-only: nothing can be solved, uploaded or saved here.")


def street_map_by_default() -> bool:
    return _is_on("ODMTS_STREET_MAP")


def opening_choice() -> str:
    """What a first visit shows: the name of an example, the id of a saved run, or nothing for the main example."""
    return os.environ.get("ODMTS_OPEN_WITH", "").strip()


def _is_on(name: str) -> bool:
    return os.environ.get(name, "").strip().lower() not in ("", "0", "false", "no", "off")
