"""Whole processes, with an empty cache of kernels and with a full one."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import expect, sync_playwright

from benchmarks.browser import STOPWATCHES, WINDOW
from benchmarks.easy_grids import spread
from benchmarks.page import CHECKOUT, markdown
from pmu_planner.solver import warm_up
from tests.browser.driver import PATIENCE, Dashboard, Server, find_chromium, launch_chromium

SAMPLES = 5


@contextmanager
def _cache(empty: bool) -> Iterator[None]:
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, {"NUMBA_CACHE_DIR": folder} if empty else {}),
    ):
        yield


def _solve_seconds(case: str, empty: bool) -> float:
    with _cache(empty):
        command, start = [sys.executable, "-m", "pmu_planner", "solve", case], time.perf_counter()
        subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True)
        return time.perf_counter() - start


def whole_processes() -> str:
    warm_up()
    rows = (
        [f"`pmu-planner solve {case}`", "Empty" if empty else "Full", count, *spread(seconds)]
        for case, empty, count in [
            ("case118", False, SAMPLES),
            ("case118", True, SAMPLES),
            ("case9241pegase", False, SAMPLES),
            ("case9241pegase", True, 1),
        ]
        for seconds in [[_solve_seconds(case, empty) for _ in range(count)]]
    )
    return markdown(["Command", "Cache", "Samples", "Median (s)", "Worst (s)"], rows)


def _dashboard_seconds(empty: bool) -> tuple[float, float]:
    """From the server's launch until the plan is drawn, and until a click on it is answered."""
    with _cache(empty), tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = launch_chromium(playwright, find_chromium()).new_page(viewport=WINDOW)
        page.add_init_script(path=STOPWATCHES)
        start = time.perf_counter()
        with Server(Path(folder) / "log.txt") as server:
            tab = Dashboard(page, server.url).open()
            expect(tab.figure("PMUs")).to_have_text("8", timeout=PATIENCE)
            bus, shown = min(tab.marked("pmu")), time.perf_counter() - start
            tab.map.evaluate("(map, bus) => watchClick(map, bus, false)", bus)
            page.mouse.click(*tab.locate(bus), button="right")
            page.evaluate("answered")
            return shown, time.perf_counter() - start


def dashboard_start() -> str:
    warm_up()
    rows = []
    for empty in (False, True):
        shown, answered = zip(*(_dashboard_seconds(empty) for _ in range(SAMPLES)), strict=True)
        for what, seconds in (("The plan of IEEE 118", shown), ("The answer to a click", answered)):
            rows.append([what, "Empty" if empty else "Full", SAMPLES, *spread(seconds)])
    return markdown(["From launch until", "Cache", "Samples", "Median (s)", "Worst (s)"], rows)
