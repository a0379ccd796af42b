"""Runs the dashboard, and uses it as a planner would."""

import csv
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

CHECKOUT = Path(__file__).resolve().parents[2]
LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 240_000
"""Milliseconds. A first run compiles the solver, perhaps beside other tests."""

_SECTIONS = {"Questions": ("Failures", "Reasons", "Budget", "Electrical check", "Solver")}
# Idle for a while, since a widget sends its value a moment after it has changed.
_IDLE = """() => {
  const app = document.querySelector('[data-testid="stApp"]');
  const idle = app?.dataset.testScriptState === "notRunning"
    && document.querySelector(".st-key-rule")
    && !document.querySelector(
      '[class*="st-key-stop-"], [data-testid="stSpinner"], [data-testid="stSkeleton"]');
  if (!idle || !window.idleSince) window.idleSince = performance.now();
  return idle && performance.now() - window.idleSince > 250;
}"""


def find_chromium():
    names = (
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
        "chrome",
        "msedge",
    )
    found = filter(None, map(shutil.which, names))
    return os.environ.get("PMU_PLANNER_CHROMIUM") or next(found, None)


def launch_chromium(playwright, path):
    # No name but localhost resolves, so that a stray request is recorded and goes nowhere.
    flags = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"]
    return playwright.chromium.launch(executable_path=path, args=flags)


def rows_of(download):
    return list(csv.DictReader(download.decode("utf-8-sig").splitlines()))


class Server:
    """`streamlit run app.py`, or another `command` that takes a port last, on a free port.

    It saves studies beside its log, never in the user's own folder. It can be entered again.
    """

    def __init__(self, log, command=None, cwd=CHECKOUT):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://localhost:{self.port}"
        default = "-m streamlit run app.py --server.headless true --server.port"
        self._command = [*(command or [sys.executable, *default.split()]), str(self.port)]
        self._log, self._cwd, self._read = Path(log), cwd, 0
        self.studies = self._log.parent / "studies"
        self.settings = {
            "PMU_PLANNER_AUTOSAVE": "on",
            "PMU_PLANNER_AUTOSAVE_DIR": str(self.studies),
        }

    def __enter__(self):
        env, self._read = os.environ | self.settings, 0
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                self._command, cwd=self._cwd, env=env, stdout=log, stderr=log
            )
        deadline = time.monotonic() + PATIENCE / 1000
        while b"PMU Planner is at" not in self._log.read_bytes():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.__exit__()
                raise RuntimeError(f"The dashboard did not start:\n{self.news()}")
            time.sleep(0.1)
        return self

    def __exit__(self, *_):
        if "COVERAGE_PROCESS_CONFIG" in os.environ:  # A killed server would save no measurements.
            self.end()
        self._process.kill()
        self._process.wait()

    def end(self):
        """Ask the server to end, and wait until it has."""
        self._process.terminate()
        self._process.wait()

    def news(self):
        """What the server has logged since the last call."""
        fresh = self._log.read_bytes()[self._read :]
        self._read += len(fresh)
        return fresh.decode(errors="replace")


class Dashboard:
    """One browser tab. `faults` gathers its script errors and its requests off localhost."""

    def __init__(self, page, url):
        self.page, self.url, self.faults = page, url, []
        page.set_default_timeout(PATIENCE / 4)
        page.on("pageerror", lambda error: self.faults.append(f"Script error: {error}"))
        # A request off localhost always fails, and watching every request takes a second a page.
        page.on("requestfailed", self._check_address)
        page.on("websocket", self._check_address)

    def _check_address(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname != "localhost":
            self.faults.append(f"Request off localhost: {request.url}")

    def open(self, path="", grid=None):
        self.page.goto(f"{self.url}/{path}" + (f"?grid={grid}" if grid else ""))
        self.idle()
        return self

    def refresh(self):
        self.page.reload()
        self.idle()

    def idle(self):
        """Wait until no script runs and no work shows progress."""
        self.page.evaluate("window.idleSince = null")
        self.page.wait_for_function(_IDLE, timeout=PATIENCE, polling=40)

    def go(self, title, wait=True):
        """Change screen by the menu at the top."""
        header = self.page.get_by_test_id("stHeader")
        section = next((name for name, titles in _SECTIONS.items() if title in titles), None)
        if section:
            header.get_by_text(section, exact=True).locator("visible=true").first.click()
        menu = self.page.get_by_test_id("stTopNavPopover") if section else header
        menu.get_by_text(title, exact=True).locator("visible=true").first.click()
        self.page.wait_for_function("title => document.title.startsWith(title)", arg=title)
        if wait:
            self.idle()

    def press(self, label):
        self._button(label).click()
        self.idle()

    def _button(self, label):
        """The button with this text, whatever its icon."""
        text = self.page.get_by_text(label, exact=True)
        return self.page.locator("button:visible").filter(has=text).first

    @contextmanager
    def panel(self, label):
        """The panel under this button is open meanwhile."""
        self.press(label)
        yield
        body = self.page.get_by_test_id("stPopoverBody").locator("visible=true")
        if body.count():
            self._button(label).click()
            body.wait_for(state="hidden")
        self.idle()

    def choose(self, label, option, wait=True):
        """Pick from a select box."""
        box = self.page.get_by_role("combobox", name=re.compile(rf"(^|\. ){re.escape(label)}$"))
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        if wait:
            self.idle()

    def type(self, entries):
        """Fill text boxes, by their labels."""
        for label, text in entries.items():
            self.page.get_by_role("textbox", name=label, exact=True).fill(text)

    def pick(self, label, option):
        """Add to a list of several choices."""
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.page.keyboard.press("Escape")

    def give_file(self, label, path):
        """Hand a file to the uploader with this label."""
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        with self.page.expect_response(re.compile("upload_file")):
            uploader.locator("input[type=file]").set_input_files(path)
        self.idle()

    def upload(self, path):
        """Open a grid file or a study, and stay on the Grid screen."""
        if not self.page.url.endswith("/grid"):
            self.go("Grid")
        self.give_file("Grid or saved study", path)

    def download(self, label):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).locator("visible=true").first.click()
        return Path(started.value.path()).read_bytes()

    def figure(self, label):
        """The value of one of the figures above a screen."""
        name = self.page.get_by_test_id("stMetricLabel").get_by_text(label, exact=True)
        metric = self.page.get_by_test_id("stMetric").filter(has=name)
        return metric.get_by_test_id("stMetricValue")

    @property
    def news(self):
        """The line under the figures that says what changed."""
        return self.page.locator(".st-key-news")

    @property
    def map(self):
        return self.page.locator('.pmu-map[data-ready="true"]').first

    def marked(self, mark):
        """The buses that the map draws with this mark."""
        return set(self.map.evaluate("(map, mark) => map.probe.marked(mark)", mark))

    def marked_ends(self, mark):
        """The edges that the map draws with this mark, each from its marked end."""
        return sorted(map(tuple, self.map.evaluate("(map, mark) => map.probe.ends(mark)", mark)))

    def hover(self, bus):
        """The details that the map shows for a bus."""
        self.page.mouse.move(*self.locate(bus))
        details = self.map.get_by_role("tooltip")
        details.get_by_text(f"Bus {bus}", exact=True).wait_for()
        return details.inner_text()

    def locate(self, bus):
        self.page.wait_for_function("map => map.probe.still()", arg=self.map.element_handle())
        place = self.map.evaluate("(map, bus) => map.probe.locate(bus)", bus)
        return place["x"], place["y"]

    def click_bus(self, bus, button="left"):
        """Click on the canvas, where the bus is drawn, and wait for the answer."""
        self.map.scroll_into_view_if_needed()
        self.page.mouse.click(*self.locate(bus), button=button)
        self.page.locator('.pmu-map[data-pending="0"]').first.wait_for()
        self.idle()
