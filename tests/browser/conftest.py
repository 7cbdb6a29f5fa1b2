import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.throwaway import skip_for_want_of

expect.set_options(timeout=60_000)


@pytest.fixture(scope="package")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        skip_for_want_of("Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser, server):
    """A tab on an empty library. A console error or a request to another host fails the test."""
    address, faults = server.start(), []
    page = browser.new_context(base_url=address, viewport={"width": 1440, "height": 900}).new_page()
    own = (address, "data:", "blob:")
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    yield page
    page.context.close()
    assert faults == []
