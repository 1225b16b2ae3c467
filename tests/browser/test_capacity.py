import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driving import PATIENCE_MS


def test_four_capacities_come_solved_and_one_click_adds_a_fifth_which_the_next_visitor_sees_at_once(new_visitor):
    visitor = new_visitor()
    visitor.open("capacity")
    expect(visitor.page.get_by_text("With 4 seats instead of 1, the simulated fleet")).to_be_visible(
        timeout=PATIENCE_MS
    )
    visitor.settle()
    charts = visitor.page.get_by_test_id("stVegaLiteChart")
    expect(charts).to_have_count(2 + 4 + 4)
    visitor.page.get_by_text("Add riders' time").click()
    visitor.sees("Planned cost and riders' time")

    with visitor.page.expect_download() as download:
        visitor.click("Download this table")
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert list(table["Capacity"]) == ["1 seat", "2 seats", "3 seats", "4 seats"]
    assert table["Objective"][3] <= table["Objective"][2] < table["Objective"][0]
    visitor.sees(f"to {table['Planned fleet (shuttles)'][3]} shuttles")

    visitor.page.get_by_text("1 to 5 seats").click()
    visitor.sees("4 of 5 runs are solved")
    visitor.click("Resume")
    expect(visitor.page.get_by_text("With 5 seats instead of 1, the simulated")).to_be_visible(timeout=PATIENCE_MS)

    other = new_visitor()
    other.open("capacity")
    other.page.get_by_text("1 to 6 seats").click()
    other.sees("5 of 6 runs are solved")
