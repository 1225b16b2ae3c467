"""Who is looking. A random secret in a cookie stands for one browser, and is never part of a link."""

import hashlib
import re
import secrets
import threading
from pathlib import Path
from typing import Any

import streamlit as st

from odmts.runs.home import odmts_home

COOKIE = "odmts_visitor"
LAPTOP_WIDTH_PX = 1366
PHONE_WIDTH_PX = 768
REMEMBERED_VISITORS = 64
_SECRET = re.compile(r"[0-9a-f]{32}")
_BROWSER_SCRIPT = """
export default function ({ data, setStateValue }) {
  const secure = location.protocol === "https:" ? "; Secure" : ""
  document.cookie = `${data.cookie}; Path=/; Max-Age=${400 * 24 * 3600}; SameSite=Lax${secure}`
  if (Math.abs(window.innerWidth / data.width - 1) > 0.05) setStateValue("width", window.innerWidth)
}
"""
_memories: dict[str, dict[str, Any]] = {}
_memories_lock = threading.Lock()


def visitor_id() -> str:
    """A digest of the visitor's secret: safe as a folder name and as the queue's watcher."""
    return hashlib.sha256(_secret().encode()).hexdigest()[:32]


def visitor_folder() -> Path:
    """Where this visitor's own things go. It may not exist yet."""
    return odmts_home() / "visitors" / visitor_id()


def visitor_memory() -> dict[str, Any]:
    """What outlasts a reload and is shared by the visitor's tabs. Only the latest visitors' memories are kept."""
    visitor = visitor_id()
    with _memories_lock:
        memory = _memories[visitor] = _memories.pop(visitor, {})
        if len(_memories) > REMEMBERED_VISITORS:
            del _memories[next(iter(_memories))]
    return memory


def window_width_px() -> int:
    width = st.session_state.get("browser", {}).get("width")
    return min(max(width, 280), 3840) if isinstance(width, int) else LAPTOP_WIDTH_PX


def is_phone() -> bool:
    return window_width_px() < PHONE_WIDTH_PX


def meet_browser() -> None:
    """Leave the cookie, and learn the window's width so that maps can be fitted to it."""
    st.components.v2.component("odmts_browser", js=_BROWSER_SCRIPT)(
        key="browser",
        data={"cookie": f"{COOKIE}={_secret()}", "width": window_width_px()},
        on_width_change=lambda: None,
    )


def _secret() -> str:
    if "visitor_secret" not in st.session_state:
        offered = st.context.cookies.get(COOKIE)
        known = isinstance(offered, str) and _SECRET.fullmatch(offered)
        st.session_state["visitor_secret"] = offered if known else secrets.token_hex(16)
    return str(st.session_state["visitor_secret"])
