import re

import pytest
from playwright.sync_api import expect

from odmts.period import parse_clock
from odmts.views.theme import rgba
from tests.browser.saved import saved_run_id
from tests.exports.runs import SCRIPT, hostile_run, rail_run

# How far across the canvas the pixels of one colour lie, on average.
FIND_COLOUR = """(canvas, colour) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
  let [found, across] = [0, 0]
  for (let at = 0; at < data.length; at += 4) {
    if (!colour.every((part, channel) => data[at + channel] === part)) continue
    found += 1
    across += (at / 4) % canvas.width
  }
  return found ? across / found : null
}"""


def place_at(page, clock, mode):
    page.get_by_role("slider", name="Time").fill(str(round(60 * parse_clock(clock))))
    expect(page.get_by_role("timer")).to_have_text(clock)
    return page.locator("canvas.vehicles").evaluate(FIND_COLOUR, rgba(mode))


def test_the_period_plays_pauses_and_scrubs_with_no_network(visitor, server, monkeypatch):
    page, errors = visitor.page, []
    page.on("pageerror", lambda error: errors.append(error))
    visitor.open(f"present?run={saved_run_id(server, monkeypatch, hostile_run(), f'Plan {SCRIPT}')}")
    expect(page.locator("h1")).to_have_text(f"Plan {SCRIPT}")
    visitor.sees("Synthetic data")
    visitor.sees("Model: 2 shuttles")
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(page.get_by_role("timer")).not_to_have_text("08:00")
    visitor.context.set_offline(True)

    # The first pickup drives east from km 0, waits at km 1 from 08:02 to 08:03, and is at km 2 at 08:05.
    start, waiting, still_waiting, later = (place_at(page, f"08:0{minute}", "pickup") for minute in (0, 2, 3, 5))
    assert start < waiting == pytest.approx(still_waiting, abs=1)
    assert later - waiting == pytest.approx(waiting - start, abs=2)
    assert place_at(page, "08:05", "bus") != place_at(page, "08:06", "bus")
    # The model has the shared dropoff leave at 08:32, and the replay at 08:37.
    assert place_at(page, "08:35", "dropoff") is None
    assert place_at(page, "08:38", "dropoff") is not None
    expect(page.get_by_role("list", name="Vehicles now")).to_contain_text("Dropoff1")
    page.keyboard.press("ArrowRight")
    visitor.sees("2 of 7 riders arrived")

    page.get_by_label("Speed").select_option("15 s a second")
    visitor.click("Play")
    expect(page.get_by_role("timer")).not_to_have_text("08:39")
    visitor.click("Pause")
    paused_at = page.get_by_role("slider").input_value()
    page.evaluate("async () => { for (let frame = 0; frame < 12; frame++) await new Promise(requestAnimationFrame) }")
    assert page.get_by_role("slider").input_value() == paused_at

    page.get_by_label("Speed").select_option("10 min a second")
    visitor.click("Play")
    expect(page.get_by_role("timer")).to_have_text("09:00")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    visitor.sees("7 of 7 riders arrived")
    assert (errors, visitor.outside_requests, page.evaluate("window.broken")) == ([], [], None)


def test_a_design_without_vehicles_is_shown_and_leaving_brings_the_controls_back(new_visitor, server, monkeypatch):
    visitor = new_visitor(color_scheme="dark", reduced_motion="reduce")
    visitor.open(f"present?run={saved_run_id(server, monkeypatch, rail_run())}")
    visitor.sees("Existing line")
    visitor.sees("0 of 2 riders arrived")
    expect(visitor.page.get_by_role("button", name="Play")).to_be_visible()
    visitor.click("Leave")
    expect(visitor.page).to_have_title(re.compile("^Design"))
    expect(visitor.page.get_by_test_id("stSidebar")).to_be_visible()
