"""Makes report pages with the flowfront binary and opens them in a headless browser.

    pip install pytest playwright
    cargo build && pytest tests/browser

FLOWFRONT_BROWSER is chromium, the default, or firefox. Either is found on PATH. FLOWFRONT_BIN names the binary; the
default is target/debug/flowfront. docs/report.md says which Playwright drives Firefox.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from parts import ROOT
from playwright.sync_api import sync_playwright

BINARY = Path(os.environ.get("FLOWFRONT_BIN", ROOT / "target/debug/flowfront")).resolve()
PROGRAMS = {"chromium": ["chromium", "chromium-browser"], "firefox": ["firefox", "firefox-esr"]}
STAY_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def browser():
    name = os.environ.get("FLOWFRONT_BROWSER", "chromium")
    path = next(filter(None, map(shutil.which, PROGRAMS[name])), None)
    assert path, f"these tests need {name} on PATH"
    with sync_playwright() as playwright:
        # This channel drives a stock Firefox, by WebDriver BiDi.
        options = {"channel": "moz-firefox"} if name == "firefox" else {"args": STAY_OFFLINE}
        launched = getattr(playwright, name).launch(executable_path=path, **options)
        yield launched
        launched.close()


@pytest.fixture
def flowfront():
    def run(*arguments, code=0):
        done = subprocess.run([BINARY, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)
        assert done.returncode == code, done.stderr
        return done.stdout

    return run


@pytest.fixture
def report(browser, flowfront, tmp_path):
    """Opens the report of a command. A script error, or a request for anything else, fails the test."""
    file = tmp_path / "report.html"
    context = browser.new_context(offline=True)
    faults = []

    def open_report(*arguments, code=0, width=1280):
        flowfront(*arguments, "--report", file, code=code)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
        page.goto(file.as_uri())
        return page

    yield open_report
    context.close()
    assert faults == []
