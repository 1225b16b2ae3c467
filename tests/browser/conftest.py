"""One dashboard server and one Chromium for the whole test session. A test asks for `visitor`, or `new_visitor`.

    def test_the_map_has_a_legend(visitor):
        visitor.open_with_result("Map")
        expect(visitor.page.get_by_text("Hub")).to_be_visible()

Each visitor is a fresh browser context with its own lists. All share the server's stored results, and open on the
`small-town` example. When a test ends, its pages must show no exception.
"""

import os
import shutil

import pytest

from tests.browser.driving import Server, Visitor


def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
    # The slowest go first, so that one worker takes them on one server while the other takes the rest.
    items.sort(key=lambda item: "chromium" not in item.fixturenames)


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
                args=["--enable-unsafe-swiftshader", "--disable-background-networking"],
            )
        except Error as error:
            give_up = pytest.fail if os.environ.get("ODMTS_REQUIRE_BROWSER") == "1" else pytest.skip
            give_up(f"Chromium cannot be started. Install it, or run `playwright install chromium`. {error}")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    """Has `url`, and `home`, its private ODMTS_HOME."""
    with Server(tmp_path_factory.mktemp("dashboard")) as running:
        yield running


@pytest.fixture
def new_visitor(chromium, server):
    """Makes visitors: `new_visitor()`, `new_visitor(color_scheme="dark")`, `new_visitor(another_server)`."""
    visitors = []

    def make(of=server, **context_options):
        visitors.append(Visitor(chromium, of.url, **context_options))
        return visitors[-1]

    yield make
    try:
        for each in visitors:
            each.assert_no_exception()
    finally:
        for each in visitors:
            each.context.close()


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
