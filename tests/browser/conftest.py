import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect, sync_playwright

from gridwell._service import _examples
from store.claims import report_alive
from store.documents import add_examples
from tests.service.library import ready_worker, serving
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
def address(request, database, kernels, caplog):
    """Served from this process, which is quicker, unless the test asks for the real `server`."""
    if "server" in request.fixturenames:
        yield request.getfixturevalue("server").start()
        return
    add_examples(database, _examples())
    worker = ready_worker(database)
    worker.prepare("ac")

    def work():
        while not worker.stopping.wait(0.1):
            report_alive(database, worker.name, 1, [])
            worker.work()

    with serving(database) as (address, _), ThreadPoolExecutor(1) as pool:
        pool.submit(work)
        yield address
        worker.stop()
    assert not [record for record in caplog.get_records("call") if record.levelname == "ERROR"]


@pytest.fixture
def page(browser, address):
    """A tab on an empty library. A console error or a request to another host fails the test."""
    faults = []
    page = browser.new_context(base_url=address, viewport={"width": 1440, "height": 900}).new_page()
    own = (address, "data:", "blob:")
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    yield page
    page.context.close()
    assert faults == []
