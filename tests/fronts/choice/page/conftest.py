"""A real browser: the Chromium on PATH, driven by Playwright, which downloads nothing."""

import shutil

import pytest

# Without these, Chromium tries to reach its maker's hosts.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("The page is tested in Chromium, and there is no `chromium` on PATH.")
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright drives Chromium.")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=program, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser):
    """Open a file. The test fails if the page logs an error, or asks for anything but itself."""
    context = browser.new_context(offline=True)
    faults = []

    def open_file(path, width=1400):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 1000})
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda asked: asked.url != path.as_uri() and faults.append(asked.url))
        page.goto(path.as_uri())
        page.wait_for_selector("#totals dd")
        return page

    yield open_file
    context.close()
    assert faults == []
