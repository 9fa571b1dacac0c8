"""A real server on loopback and a real browser, for tests and benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)


@dataclass
class Server:
    url: str
    process: subprocess.Popen


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(folder, *flags, port=None, command=(sys.executable, "-m", "peptally"), **environment):
    """Start the app, with its saved analyses and its log in `folder`."""
    port, folder = port or free_port(), Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "server.log").open("ab") as log:
        process = subprocess.Popen(
            [*command, "--port", str(port), "--no-browser", *flags],
            env=os.environ | {"PEPTALLY_DATA_DIR": str(folder / "saved")} | environment,
            cwd=folder,
            stdout=log,
            stderr=log,
        )
    try:
        _wait_until_healthy(f"http://127.0.0.1:{port}", process)
        yield Server(f"http://127.0.0.1:{port}", process)
    finally:
        process.kill()
        process.wait()


def _wait_until_healthy(url, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(PATIENCE // 100):
        assert process.poll() is None, "the server stopped; see server.log"
        try:
            direct.open(f"{url}/_stcore/health", timeout=5).close()
            return
        except OSError:
            time.sleep(0.1)
    raise TimeoutError("the server did not start")


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("PEPTALLY_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        yield browser
        browser.close()


class Tab:
    """A tab in a browser profile of its own, at laptop width."""

    def __init__(self, browser, url, *, theme="light", height=768):
        self.profile = browser.new_context(
            viewport={"width": 1366, "height": height}, color_scheme=theme
        )
        self.outside = []
        self.profile.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), self._refuse)
        self.page = self.profile.new_page()
        self.page.set_default_timeout(PATIENCE)
        self.page.goto(url)
        self.page.locator("h1").wait_for()

    def _refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def settle(self):
        """Wait until no script or job has run for a moment, and no widget is being fetched."""
        idle = self.page.locator(
            '[data-testid="stApp"][data-test-script-state="notRunning"]'
            ':not(:has([data-testid="stSkeleton"], .st-key-unfinished))'
        )
        while True:
            idle.wait_for()
            self.page.wait_for_timeout(300)
            if idle.count():
                return self

    def go(self, title):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
        expect(self.page.locator("h1")).to_have_text("Peptally" if title == "Home" else title)
        return self.settle()

    def drop(self, *paths, number=0):
        zone = self.settle().page.locator("input[type=file]").nth(number)
        used = zone.element_handle()
        zone.set_input_files([str(path) for path in paths])
        self.page.wait_for_function("zone => !zone.isConnected", arg=used)
        return self

    def click(self, label, number=0):
        self.settle().page.get_by_role("button", name=label).nth(number).click()
        return self

    def see(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()
        return self

    def metric(self, label):
        return self.settle().metric_value(label).inner_text()

    def metric_value(self, label):
        metrics = self.page.get_by_test_id("stMetric")
        labelled = metrics.filter(has=self.page.get_by_text(re.compile(f"^{re.escape(label)}$")))
        return labelled.first.get_by_test_id("stMetricValue")

    def download(self, label, number=0):
        button = self.settle().page.get_by_role("button", name=label)
        if not button.count():
            self.click("Downloads")
            button.first.wait_for()
        with self.page.expect_download() as started:
            self.click(label, number)
        return Path(started.value.path()).read_bytes()

    def screenshot(self, path):
        """The whole page, however long."""
        size = self.settle().page.viewport_size
        height = self.page.get_by_test_id("stMainBlockContainer").bounding_box()["height"]
        self.page.set_viewport_size({**size, "height": max(int(height), size["height"])})
        self.page.wait_for_timeout(800)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
        return self

    def close(self):
        self.profile.close()
