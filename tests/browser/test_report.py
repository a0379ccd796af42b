import io
import json
import re
from itertools import combinations

import openpyxl
import pytest

from pmu_planner import Plan, Problem, ReportSettings, html_report, load_grid, solve
from pmu_planner.analysis import verify
from pmu_planner.model.report_settings import LONGEST
from tests.browser.driver import CHECKOUT

ONLY_MAP = ReportSettings(sections="map")
_BOXES = """() => [...document.querySelectorAll("figure > svg text")]
  .map(text => text.getBBox()).map(({x, y, width, height}) => [x, y, x + width, y + height])"""


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()


def crowded_report():
    """Page one alone, with nearly every option that adds a line to it."""
    problem = {
        "area": "Highland",
        "min_kv": 200,
        "survive": ["pmu-loss", "branch-outage"],
        "contingencies": {"Tower": [("branch", 101, 105)], "Damson": [("bus", 104)]},
        "installed": [101, 113],
        "pin": [111],
        "forbid": [117],
        "exempt": [115],
        "excused": [104],
        "meters": [("injection", 117)],
        "require_kv": 400,
        "require_plants": 500,
        "require_ties": True,
        "max_error": 0.02,
        "channels": 4,
        "pmus_per_bus": 2,
        "pmu_cost": 15_000,
        "substation_cost": 40_000,
    }
    plan = solve(load_grid(CHECKOUT / "sample_grids/two_areas.raw"), "zero-injection", **problem)
    text = "Long words " * 30
    report = ReportSettings(text[: LONGEST["title"]], text[: LONGEST["author"]], "USD", "none")
    return html_report(plan, report=report, verification=verify(plan), notes=[text[:250]])


def test_page_one_is_one_page(page):
    page.set_content(crowded_report())
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


@pytest.mark.parametrize("case", ["case118", "case300"])
def test_no_label_covers_another(page, case):
    grid = load_grid(case)
    page.set_content(html_report(Plan.checked(Problem(grid), grid.ids), report=ONLY_MAP))
    boxes = page.evaluate(_BOXES)
    assert len(boxes) > 100
    for one, other in combinations(boxes, 2):
        assert any(one[at] >= other[at + 2] or other[at] >= one[at + 2] for at in (0, 1))


def test_what_is_typed_reaches_the_files_and_the_study(dashboard):
    dashboard.open(grid="case14")
    dashboard.press("Download")
    dashboard.page.get_by_test_id("stCheckbox").get_by_text("Map", exact=True).click()
    # No field is left, and nothing is waited for, before the click on a file.
    dashboard.type({"Author": "Planning ", "Title of the report": "*Spring* <b>"})
    report = dashboard.download("Report").decode()
    assert "<h1>*Spring* &lt;b&gt;</h1>" in report and "<h2>Map" not in report
    book = openpyxl.load_workbook(io.BytesIO(dashboard.download("Workbook")))
    assert book.properties.creator == "Planning"
    dashboard.type({"Currency": "NOK"})
    stored = json.loads(dashboard.download("Study"))["report"]
    assert (stored["author"], stored["currency"]) == ("Planning", "NOK")
    dashboard.type({"Currency": "EUR"})
    dashboard.page.keyboard.press("Escape")
    dashboard.idle()
    dashboard.press("Download")
    assert json.loads(dashboard.download("Study"))["report"]["currency"] == "EUR"
