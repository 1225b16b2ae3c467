"""Wall time in Chromium of a first visit, a page switch and a map filter: `python -m benchmarks.pages`."""

import argparse
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from statistics import median

from playwright.sync_api import Locator, Page, sync_playwright

PAGES = ["Map", "Fleet and cost", "Operations", "Today's network", "What if", "Compare", "Studies", "Data", "Share"]
OPERATIONS_TABS = ["Shuttles", "CO₂", "Who gains", "One trip", "Buses"]
FIRST_FIGURES = {"Design": "Carrying", "Map": "the busiest line", "Fleet and cost": "the simulated fleet"}
PATIENCE_S = 300
# Timed in the page, from the click or key to the first frame after the script's end with no placeholder left.
START_CLOCK = """() => {
  const app = document.querySelector("[data-testid=stApp]")
  const heading = () => document.querySelector("h1")?.innerText
  const firstHeading = heading()
  let start, hasRun = false
  window.elapsedMs = null
  for (const event of ["click", "keydown"]) {
    addEventListener(event, ({ timeStamp }) => (start ??= timeStamp), { capture: true, once: true })
  }
  const watcher = new MutationObserver(() => (hasRun = start !== undefined))
  watcher.observe(app, { attributeFilter: ["data-test-script-state"] })
  function check() {
    const isBusy = app.dataset.testScriptState !== "notRunning"
      || document.querySelector("[data-stale=true], [data-testid=stSkeleton]")
    // A quick page can begin and end its script within one frame, and then only its heading tells.
    if (!(hasRun || (heading() ?? firstHeading) !== firstHeading) || isBusy) return requestAnimationFrame(check)
    watcher.disconnect()
    window.elapsedMs = performance.now() - start
  }
  check()
}"""


@contextmanager
def dashboard(example: str, *, as_installed: bool = False) -> Iterator[str]:
    """The address of a server on loopback with no stored results. `as_installed`, it has compiled nothing yet."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "odmts", "dashboard", "--host=127.0.0.1", f"--port={port}", "--no-browser"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        settings = {"ODMTS_HOME": home, "ODMTS_OPEN_WITH": example, "ODMTS_VIEW_ONLY": "", "ODMTS_STREET_MAP": ""}
        settings |= (
            {"NUMBA_CACHE_DIR": f"{home}/kernels", "PYTHONPYCACHEPREFIX": f"{home}/python"} if as_installed else {}
        )
        with subprocess.Popen(command, env=os.environ | settings, stdout=subprocess.DEVNULL) as server:
            try:
                wait_for_port(server, port)
                yield f"http://127.0.0.1:{port}"
            finally:
                server.terminate()


def wait_for_port(server: "subprocess.Popen[bytes]", port: int) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
            return
        time.sleep(0.1)
    raise SystemExit("The dashboard did not start.")


def seconds_after(control: Locator, reading_s: float, key: str = "") -> float:
    """Look at the page for a moment, then click the control or press a key on it."""
    page = control.page
    page.wait_for_timeout(1000 * reading_s)
    page.evaluate(START_CLOCK)
    if key:
        control.press(key)
    else:
        control.click()
    elapsed_s = float(page.wait_for_function("window.elapsedMs", polling=100).json_value()) / 1000
    if page.get_by_test_id("stException").count():
        raise SystemExit(f"{page.url} shows an error.")
    return elapsed_s


def first_visit(page: Page, example: str) -> Iterator[tuple[str, float]]:
    """The seconds until each main page shows its figures, when one is opened straight after the other."""
    started = time.monotonic()
    with dashboard(example, as_installed=True) as address:
        yield "From the command to a listening server", time.monotonic() - started
        for title, figures in FIRST_FIGURES.items():
            started = time.monotonic()
            if title == "Design":
                page.goto(address)
            else:
                page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).dispatch_event("click")
            page.get_by_text(figures).first.wait_for()
            yield title, time.monotonic() - started
        page.goto("about:blank")


def tour(page: Page, reading_s: float) -> Iterator[tuple[str, float]]:
    """Each step from the Design page through all the others and back, with its seconds."""
    navigation = page.get_by_test_id("stSidebarNav")
    for title in [*PAGES, "Present"]:
        yield title, seconds_after(navigation.get_by_text(title, exact=True), reading_s)
        if title == "Map":
            layer = page.get_by_text("Pickup routes", exact=True)
            yield "Map: pickup routes on", seconds_after(layer, reading_s)
            yield "Map: time filter, routes on", seconds_after(page.get_by_role("slider").last, reading_s, "ArrowLeft")
            seconds_after(layer, reading_s)
        if title == "Operations":
            for tab in OPERATIONS_TABS:
                yield f"Operations: {tab}", seconds_after(page.get_by_role("tab", name=tab), reading_s)
    page.wait_for_timeout(1000 * reading_s)
    page.get_by_role("button", name="Pause").click()
    yield "Design", seconds_after(page.get_by_role("button", name="Leave"), reading_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--example", default="ann-arbor")
    parser.add_argument("--later", type=int, default=3, help="tours after the first, whose median is shown")
    parser.add_argument("--reading", type=float, default=1.5, help="seconds spent on a page before the next click")
    arguments = parser.parse_args()
    times: dict[str, list[float]] = {}
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
            args=["--enable-unsafe-swiftshader", "--disable-background-networking"],
        )
        page = chromium.new_page(viewport={"width": 1366, "height": 900})
        page.set_default_timeout(1000 * PATIENCE_S)
        print("| First visit | Seconds |\n|---|---|")
        for step, seconds in first_visit(page, arguments.example):
            print(f"| {step} | {seconds:.1f} |", flush=True)
        with dashboard(arguments.example) as address:
            page.goto(address)
            page.get_by_text("All figures").wait_for()
            for _ in range(1 + max(arguments.later, 1)):
                for step, seconds in tour(page, arguments.reading):
                    times.setdefault(step, []).append(seconds)
    print("\n| Step | First time (s) | Later (s) |\n|---|---|---|")
    for step, (first_s, *later_s) in times.items():
        print(f"| {step} | {first_s:.2f} | {median(later_s):.2f} |")


if __name__ == "__main__":
    main()
