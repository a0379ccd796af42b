"""The real dashboard in real Chromium."""

import random
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import sync_playwright

from benchmarks.page import markdown
from pmu_planner import Problem, Study, save_study
from pmu_planner.formats import Case, catalogue, load_grid
from tests.browser.driver import PATIENCE, Dashboard, Server, find_chromium, launch_chromium

STOPWATCHES = Path(__file__).with_suffix(".js")
WINDOW = {"width": 1366, "height": 768}
PLAN_DRAWN = "map => map.probe.marked('pmu').length > 0"
PAN_MOVES = 40
CLICKS, CLICKS_A_STUDY = 30, 6
AREA_SIZED_GRID = "case1354pegase"
CLICK_GRIDS = ("case118", AREA_SIZED_GRID, "case9241pegase")
LARGE_GRID = "case_SyntheticUSA"
STUDY_GRID, STUDY_CLICKS, THINKING_MS = "case_ACTIVSg2000", 10, 3000


class Timing(NamedTuple):
    what: str
    case: Case
    milliseconds: list[float]

    def row(self) -> list[object]:
        times = self.milliseconds
        figures = f"{statistics.median(times):,.0f}", f"{max(times):,.0f}"
        return [self.what, self.case.title, len(times), *figures]


def open_area(tab: Dashboard, case: Case, area: str) -> None:
    tab.page.goto(f"{tab.url}/rules?grid={case.name}")
    tab.page.get_by_text("Study area", exact=True).click(timeout=PATIENCE)
    tab.pick("Areas", f"{area} (")
    tab.press("Apply")
    tab.go("Plan")


def time_area(tab: Dashboard, case: Case) -> Iterator[Timing]:
    """One area of a large grid, the nearest in size to `AREA_SIZED_GRID`."""
    sizes = Counter(load_grid(case).areas)
    wanted = len(load_grid(AREA_SIZED_GRID).buses)
    area = min(sizes, key=lambda name: abs(sizes[name] - wanted))
    open_area(tab, case, area)
    where = f"area {area} ({sizes[area]:,} buses)"
    clicks = time_clicks(tab, case, CLICKS)
    yield clicks._replace(what=f"{clicks.what}, {where}")
    yield from time_pan(tab, case, where)


def time_clicks(tab: Dashboard, case: Case, count: int) -> Timing:
    """Pin a bus without a PMU and forbid one with a PMU by turns, so the plan must change."""
    grid = load_grid(case)

    def neighbours(bus: str) -> tuple[str, ...]:
        return grid.ids_of(grid.neighbours[grid.index(bus)])

    inside = set(grid.ids) - tab.marked("outside")
    # At the edge of an area, a bus may be the only one that can observe itself.
    inside = {bus for bus in inside if inside.intersection(neighbours(bus))}
    choose = random.Random(0).choice
    times = []
    for click in range(count):
        if click % CLICKS_A_STUDY == 0:
            untouched = set(inside)
            if click:
                tab.press("Clear")
        pinning, pmus = click % 2 == 0, tab.marked("pmu")
        bus = choose(sorted(untouched - pmus if pinning else untouched & pmus))
        # Bans that are never neighbours always leave a plan.
        untouched -= {bus, *neighbours(bus)}
        times.append(time_click(tab, bus, pinning=pinning, proved=True))
        tab.idle()
    return Timing("Click, until the proved plan is drawn", case, times)


def time_study(tab: Dashboard, case: Case, folder: Path) -> Timing:
    """Clicks on a study that is never proved, each while the search after the last goes on."""
    grid = load_grid(case)
    problem = Problem(
        grid,
        "zero-injection",
        area="7",
        min_kv=115,
        pmu_cost=15_000,
        substation_cost=60_000,
        channels=4,
        pmus_per_bus=2,
        survive=("pmu-loss", "branch-outage"),
        max_error=0.02,
    )
    save_study(Study(problem), folder / "study.json")
    tab.open().upload(folder / "study.json")
    tab.go("Plan", wait=False)
    tab.page.wait_for_function(PLAN_DRAWN, arg=tab.map.element_handle(), timeout=PATIENCE)
    # Where a bus and its neighbours are all well connected, a ban leaves a plan.
    meshed = problem.required & (grid.adjacency.sums(problem.required) > 2)
    meshed &= grid.adjacency.sums(problem.required & ~meshed) == 0
    untouched, choose = set(grid.ids_of(meshed.nonzero()[0])), random.Random(0).choice
    times, changes = [], []
    for click in range(STUDY_CLICKS):
        tab.page.wait_for_timeout(THINKING_MS)
        pinning, pmus = click % 2 == 0, tab.marked("pmu")
        bus = choose(sorted(untouched - pmus if pinning else untouched & pmus))
        untouched -= {bus, *grid.ids_of(grid.neighbours[grid.index(bus)])}
        times.append(time_click(tab, bus, pinning=pinning, proved=False))
        changes.append(len(pmus ^ tab.marked("pmu")))
    tab.choose("Grid", "IEEE 14")
    moved = f"{statistics.median(changes):g} buses change at the median, {max(changes)} at most"
    return Timing(f"Click on the whole study, until a checked plan ({moved})", case, times)


def time_click(tab: Dashboard, bus: str, *, pinning: bool, proved: bool) -> float:
    tab.map.evaluate("(map, given) => watchClick(map, ...given)", [bus, pinning, proved])
    tab.page.mouse.click(*tab.locate(bus), button="left" if pinning else "right")
    return tab.page.evaluate("answered")


def time_large_grid(tab: Dashboard, case: Case) -> Iterator[Timing]:
    """The pans follow at once, so they share the machine with the solver if it is still running."""
    tab.open(grid="case14")
    box = tab.page.get_by_role("combobox", name="Grid")
    box.click()
    box.fill(case.title)
    option = tab.page.get_by_role("option", name=case.title, exact=True)
    option.wait_for()
    start = time.perf_counter()
    option.click()
    tab.page.locator(f'.pmu-map[data-buses="{case.buses}"][data-ready]').wait_for(timeout=PATIENCE)
    yield Timing(
        "Choosing the grid, until its picture", case, [1e3 * (time.perf_counter() - start)]
    )
    tab.page.wait_for_function(PLAN_DRAWN, arg=tab.map.element_handle(), timeout=PATIENCE)
    yield Timing("Choosing the grid, until a plan", case, [1e3 * (time.perf_counter() - start)])
    yield from time_pan(tab, case, "whole grid")
    for _ in range(4):
        tab.map.get_by_role("button", name="Zoom in").click()
        tab.map.evaluate("map => framesUntilStill(map)")
    yield from time_pan(tab, case, "zoomed in")
    tab.choose("Grid", "IEEE 14")  # This ends the search, which would slow what is timed next.


def time_pan(tab: Dashboard, case: Case, view: str) -> Iterator[Timing]:
    box, mouse = tab.map.bounding_box(), tab.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    frames = []
    for move in range(PAN_MOVES):
        tab.page.evaluate("watchMove()")
        mouse.move(x + (40 if move % 2 else 10), y)
        frames.append(tab.page.evaluate("moved"))
    # A slow picture only slides during a drag. Its redraw must not go unreported.
    afterwards = tab.map.evaluate("map => framesUntilStill(map)")
    mouse.up()
    yield Timing(f"Pan frame, {view}", case, frames)
    yield Timing(f"Longest frame after the pan, {view}", case, [max(afterwards)])


def dashboard() -> str:
    cases = {case.name: case for case in catalogue()}
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "log.txt") as server,
        sync_playwright() as playwright,
    ):
        chromium = launch_chromium(playwright, find_chromium())

        @contextmanager
        def new_tab() -> Iterator[Dashboard]:
            with chromium.new_page(viewport=WINDOW) as page:
                page.add_init_script(path=STOPWATCHES)
                yield Dashboard(page, server.url)

        timings = []
        for name in CLICK_GRIDS:
            with new_tab() as tab:
                timings.append(time_clicks(tab.open(grid=name), cases[name], CLICKS))
        with new_tab() as tab:
            timings.append(time_study(tab, cases[STUDY_GRID], Path(folder)))
        # The whole grid comes first, while the server has neither read it nor laid it out.
        for time_steps in (time_large_grid, time_area):
            with new_tab() as tab:
                timings += time_steps(tab, cases[LARGE_GRID])
        chromium.close()
    columns = ["What", "Grid", "Samples", "Median (ms)", "Worst (ms)"]
    return markdown(columns, (timing.row() for timing in timings))
