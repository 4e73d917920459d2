"""Real Chromium, for the tests of the page."""

import json
import os
import shutil

import pytest
from page_browser import Page

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync"
)


@pytest.fixture(scope="session")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not program or not driver:
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in FLAGS.split() + ["--no-sandbox"] * (hasattr(os, "geteuid") and not os.geteuid()):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given the driver's path, selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        started.get("about:blank")
        started.get_log("performance")
        yield started


@pytest.fixture
def page(browser, tmp_path):
    """Every test also checks that the console stays empty, and that only the page is loaded."""
    yield Page(browser, tmp_path)
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    assert browser.get_log("browser") == []
    asked = {e["params"]["request"]["url"] for e in events if e["method"].endswith("WillBeSent")}
    assert asked == {path.as_uri() for path in tmp_path.glob("*.html")}
