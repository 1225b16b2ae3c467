import re

from playwright.sync_api import expect

from odmts.dashboard.operations.riders import TRIP_MAP_HEIGHT_PX
from odmts.dashboard.widgets.maps import map_view
from odmts.examples import load_example


def open_tab(visitor, name, answer):
    visitor.page.get_by_role("tab", name=name).click()
    visitor.sees(re.compile(answer))
    visitor.settle()


def test_every_tab_answers_and_follows_its_controls(visitor):
    page = visitor.page
    visitor.open_with_result("Operations")
    open_tab(visitor, "Shuttles", r"\d+ shuttles drive .* km with riders")
    visitor.sees(re.compile(r"Model: \d+ shuttles"))
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(2)

    open_tab(visitor, "Buses", r"lines need \d+ bus")
    visitor.fill("Seats on a bus", 1)
    visitor.sees(re.compile(r"overloaded\. .* for 1 seat\."))
    expect(page.get_by_text("Overloaded", exact=True)).to_be_visible()

    open_tab(visitor, "Cost and CO₂", "each rider costs")
    visitor.fill("CO₂ of a car (g a km)", 10_000)
    visitor.sees(re.compile(r"9\d% less than if every rider drove alone"))

    open_tab(visitor, "Who gains", "The mean trip takes")
    page.get_by_text("Driving alone", exact=True).click()
    visitor.sees(re.compile(r"against [\d.]+ min by car"))
    expect(page.get_by_role("heading", name="By area")).to_be_visible()

    open_tab(visitor, "One trip", "By car it would take")
    expect(page.get_by_role("cell", name="Bus", exact=True).first).to_be_visible()

    scenario = load_example("small-town")
    origin = scenario.period_trips["origin"].mode()[0]
    stop = scenario.stops.set_index("stop_id").loc[origin]
    view = map_view(scenario.stops, height_px=TRIP_MAP_HEIGHT_PX)
    right, up = view.to_pixels(stop["stop_lon"], stop["stop_lat"])
    visitor.click_map(page.get_by_text(f"Trips from {stop['stop_name']}"), right, up)
    visitor.sees(re.compile(rf"leaves? {re.escape(stop['stop_name'])} at"))

    open_tab(visitor, "Buses", r"for 1 seat\.")
