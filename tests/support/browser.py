"""The Chromium that is on the PATH, driven by Playwright."""

from contextlib import closing, contextmanager

from playwright.sync_api import sync_playwright

from tests.support.deployed import program


@contextmanager
def running_browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--no-proxy-server"]
        with closing(playwright.chromium.launch(executable_path=path, args=flags)) as browser:
            yield browser
