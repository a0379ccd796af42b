from html.parser import HTMLParser

import numpy as np

from pmu_planner import Branch, Bus, Grid, ReportSettings, solve
from pmu_planner.model import Problem
from pmu_planner.plan import Plan
from pmu_planner.reports import html_report
from pmu_planner.table import Table
from tests.oracle import grid_of
from tests.reports.awkward import GRID, IDS

PATH = grid_of([(1, 2), (2, 3), (3, 4), (4, 5)])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)
        self.text = "\n".join(self.texts)
        self.marks = [attributes["href"] for tag, attributes in self.tags if tag == "use"]

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_users_text_stays_text_and_nothing_is_fetched():
    plan = Plan.checked(Problem(GRID, pinned=["<b>x</b>"], exempt=IDS, costs={"<b>x</b>": 2}), IDS)
    extra = Table("<b>x</b>", ["<b>x</b>"], [[("<b>x</b>",)]], "<b>x</b>")
    html = html_report(plan, tables=[extra], notes=["<b>x</b>"])
    page = Page(html)
    assert {tag for tag, _ in page.tags}.isdisjoint({"b", "script", "img", "link", "a"})
    assert set(IDS) <= set(page.texts)
    assert all(mark.startswith("#") for mark in page.marks)
    assert not any(word in html for word in ("://", "url(", "@import"))


def test_the_map_and_the_assumptions():
    plan = solve(PATH, "zero-injection", pin=[2], forbid=[5], exempt=[5], zero_injection=[3])
    page = Page(html_report(plan, positions=np.array([[x, 0] for x in range(5)])))
    assert sorted(page.marks) == [
        "#exempt",
        "#forbidden",
        "#inferred",
        "#measured",
        "#measured-diamond",
        "#pinned",
    ]
    assert "Proved optimal" in page.text
    assert plan.problem.rule.assumption in page.text
    for term, buses in {"Pinned": "2", "Forbidden": "5", "Zero injection": "3"}.items():
        assert f"{term}\nBus {buses}\n" in page.text


def test_a_plan_without_a_proof_says_so():
    text = Page(html_report(Plan.checked(Problem(PATH), [1, 2], lower_bound=1))).text
    assert "Not proved optimal" in text
    assert "a gap of 50.0%" in text
    assert "Proved optimal" not in text


def test_no_plan():
    page = Page(html_report(solve(PATH, "direct", forbid=[1, 2])))
    assert "Bus 1 cannot be observed" in page.text
    assert page.marks.count("#unobservable") == 1


def test_a_long_table_says_that_it_is_cut():
    plan = Plan.checked(Problem(PATH), [1])
    assert "500 of 600 rows" in html_report(plan, tables=[Table("T", ["n"], [[1]] * 600)])


def test_a_single_bus_and_a_plan_without_pmus():
    everything = ReportSettings(sections="all")
    lone = Problem(Grid("Lone", [Bus("1")], []))
    assert "1 new PMU, at bus 1." in html_report(Plan.checked(lone, [1]), report=everything)
    nothing = Plan.checked(Problem(PATH, exempt=PATH.ids), [])
    assert "met without a new PMU" in html_report(nothing, report=everything)


def test_a_large_map_fills_the_page_without_its_idle_leaves():
    ring = [Bus(str(bus), kv=220) for bus in range(100)]
    leaves = [Bus(f"g{bus}", kv=20) for bus in range(100)]
    branches = [Branch(str(bus), str((bus + 1) % 100)) for bus in range(100)]
    branches += [Branch(str(bus), f"g{bus}") for bus in range(100)]
    problem = Problem(Grid("Ring", ring + leaves, branches), min_kv=100)
    plan = Plan.checked(problem, [*range(100), "g7"])
    page = Page(html_report(plan, report=ReportSettings(sections="map")))
    assert "Not drawn: 99 radial buses below 100 kV" in page.text
    assert page.marks.count("#chosen") == 101
    *_, width, height = map(float, next(a for t, a in page.tags if t == "svg")["viewbox"].split())
    assert height > width
