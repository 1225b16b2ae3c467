import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driving import PATIENCE_MS


def test_one_click_compares_four_capacities_which_the_next_visitor_sees_at_once(new_visitor):
    visitor = new_visitor()
    visitor.open("capacity")
    visitor.click("Solve for 1 to 4 seats")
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

    other = new_visitor()
    other.open("capacity")
    other.sees("With 4 seats instead of 1")
    other.page.get_by_text("1 to 6 seats").click()
    other.sees("4 of 6 runs are solved")
