"""Makes report pages with the flowfront binary and opens them in headless Chromium.

    pip install pytest playwright
    cargo build && pytest tests/browser

Chromium is found on PATH. FLOWFRONT_BIN names the binary; the default is target/debug/flowfront.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("FLOWFRONT_BIN", ROOT / "target/debug/flowfront")).resolve()
STAY_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=STAY_OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def flowfront():
    def run(*arguments, code=0):
        done = subprocess.run([BINARY, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)
        assert done.returncode == code, done.stderr
        return done.stdout

    return run


@pytest.fixture
def report(chromium, flowfront, tmp_path):
    """Opens the report of a command. A script error, or a request for anything else, fails the test."""
    file = tmp_path / "report.html"
    context = chromium.new_context(offline=True)
    faults = []

    def open_report(*arguments, code=0, width=1280):
        flowfront(*arguments, "--report", file, code=code)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
        page.goto(file.as_uri())
        return page

    yield open_report
    context.close()
    assert faults == []
