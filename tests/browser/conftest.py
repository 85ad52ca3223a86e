import chromium
import pytest
from driver import Visitor, serving
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def server():
    with serving() as running:
        yield running


# Playwright keeps an event loop running, which other test modules must not inherit.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture(scope="module")
def context(browser):
    return browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    )


@pytest.fixture
def visit(context, request):
    """Opens the app. The test fails on a console error, an outside request or a traceback on the server."""
    visitors = {}

    def open_tab(url=None, *, on=None, **query):
        visitor = Visitor(context, on or request.getfixturevalue("server"))
        visitors[visitor] = len(visitor.server.log)
        return visitor.open(url, **query)

    yield open_tab
    for visitor, logged_before in visitors.items():
        visitor.page.close()
        assert visitor.faults == []
        assert "Traceback" not in visitor.server.log[logged_before:], visitor.server.log[logged_before:]
