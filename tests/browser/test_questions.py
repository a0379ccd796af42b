"""One study, taken through rules, sites, failures, reasons, budget and the electrical check."""

import json
from dataclasses import replace
from itertools import combinations

import pytest
from playwright.sync_api import expect

from pmu_planner.formats import load_grid
from pmu_planner.model import Problem
from tests.browser.driver import rows_of
from tests.browser.test_sites import import_sites
from tests.oracle import Oracle

SITES = "bus,cost,status,observe\n9,2.5,,\n1,,installed,\n3,,forbidden,\n12,,,no\n"


def enter(dashboard, label, number):
    box = dashboard.page.get_by_role("spinbutton", name=label)
    box.fill(str(number))
    box.press("Enter")
    dashboard.idle()


def overlaid(dashboard, label, buses):
    """Those of the buses that the map draws under this legend entry."""
    script = "(map, [label, ids]) => ids.filter(id => map.probe.bus(id).overlays.includes(label))"
    return set(dashboard.map.evaluate(script, [label, list(buses)]))


class Walk:
    """Each screen's answers are held against brute force on the same problem."""

    def __init__(self, dashboard):
        self.dashboard, self.grid = dashboard, load_grid("case14")
        sites = {"costs": {"9": 2.5}, "installed": ["1"], "forbidden": ["3"], "exempt": ["12"]}
        self.problem = Problem(self.grid, "zero-injection", **sites)
        self.oracle = Oracle(self.problem)

    @property
    def pmus(self):
        return self.dashboard.marked("pmu")

    def dark_without(self, pmu, pmus):
        return self.oracle.required - self.oracle.covered(pmus - {pmu})

    def rules(self):
        self.dashboard.open("rules", grid="case14")
        rows = rows_of(self.dashboard.download("Comparison (CSV)"))
        assert [row["pmus"] for row in rows] == ["2", "3", "3", "3", "4"]  # The literature's.
        self.dashboard.choose("Rule", "Zero injection")

    def sites(self, folder):
        (folder / "sites.csv").write_text(SITES)
        self.dashboard.go("Sites")
        import_sites(self.dashboard, folder / "sites.csv")

    def failures(self):
        dashboard = self.dashboard
        dashboard.go("Failures")
        pmus = self.pmus
        assert self.problem.total_cost(pmus) == self.oracle.optimum()
        rows = rows_of(dashboard.download("Failures (CSV)"))
        losses = {row["bus"]: int(row["blinded_count"]) for row in rows if not row["to_bus"]}
        dark = {pmu: self.dark_without(pmu, pmus) for pmu in pmus}
        assert losses == {pmu: len(buses) for pmu, buses in dark.items() if buses}
        assert [(row["bus"], row["to_bus"]) for row in rows if "splits" in row["outcome"]] == [
            ("7", "8")
        ]
        mildest = min(losses, key=losses.get)
        dashboard.click_bus(mildest)
        assert overlaid(dashboard, "Unobserved after it", self.grid.ids) == dark[mildest]

        dashboard.page.get_by_text("Resilience", exact=True).click()
        dashboard.page.get_by_text("Survive the loss of any PMU").click()
        dashboard.idle()
        expect(dashboard.figure("PMU losses not survived")).to_have_text("0")
        assert Oracle(replace(self.problem, survive="pmu-loss")).works(self.pmus)
        dashboard.page.get_by_text("Survive the loss of any PMU").click()
        dashboard.idle()

    def reasons(self):
        dashboard = self.dashboard
        dashboard.go("Reasons")
        pmus = self.pmus
        pmu = max(pmus - self.problem.installed)
        dashboard.click_bus(pmu)
        assert overlaid(dashboard, "Unobserved without it", self.grid.ids) == self.dark_without(
            pmu, pmus
        )
        banned = Oracle(replace(self.problem, forbidden={"3", pmu})).optimum()
        extra = banned - self.problem.total_cost(pmus)
        expect(dashboard.figure("Extra cost if forbidden")).to_have_text(
            [f"{extra:g}"] if extra else []
        )

        dashboard.click_bus("8")
        chain = rows_of(dashboard.download("Chain (CSV)"))
        assert (chain[0]["how"], chain[-1]["bus"], chain[-1]["by"]) == ("pmu", "8", "7")

        dashboard.press("Other plans")
        other = self.pmus
        dashboard.press("Use alternative 1")
        assert other != pmus
        assert self.oracle.works(other)
        assert self.problem.total_cost(other) == self.problem.total_cost(pmus)
        return other

    def budget(self, plan):
        dashboard = self.dashboard
        dashboard.go("Budget")
        dashboard.choose("Limit", "Sum of money")
        enter(dashboard, "Money", 2)
        pairs = combinations(set(self.grid.ids) - {"3", "9"}, 2)
        most = max(len(self.oracle.covered({"1", *pair})) for pair in pairs)
        expect(dashboard.figure("Buses observed")).to_have_text(f"{most} of 13")
        expect(dashboard.figure("Proved best")).to_have_text("Yes")

        dashboard.press("The plan in phases")
        enter(dashboard, "Phases", 2)
        order = rows_of(dashboard.download("Order (CSV)"))
        assert {row["bus"] for row in order} == plan - {"1"}
        assert (order[-1]["phase"], order[-1]["observed_after_phase"]) == ("2", "13")

    def electrical(self, plan):
        dashboard = self.dashboard
        dashboard.go("Electrical check")
        dashboard.press("Step-by-step recovery")
        expect(dashboard.figure("Not determined")).to_have_text("0")
        assert self.worst_error() > 0.5
        with dashboard.panel("Assumptions"):
            enter(dashboard, "PMU error (%)", 0)
        assert self.worst_error() < 1e-6
        pmu = max(plan - {"1"})
        with dashboard.panel("Assumptions"):
            dashboard.choose("Leave out the PMU at", pmu)
        expect(dashboard.page.get_by_text(f"Without the PMU at bus {pmu}.")).to_be_visible()
        assert overlaid(dashboard, "Not determined", self.grid.ids) == self.dark_without(pmu, plan)

    def worst_error(self):
        rows = rows_of(self.dashboard.download("Voltages (CSV)"))
        return max(float(row["error_percent"]) for row in rows)


def test_one_study_goes_through_every_question(dashboard, tmp_path):
    walk = Walk(dashboard)
    walk.rules()
    walk.sites(tmp_path)
    walk.failures()
    plan = walk.reasons()
    walk.budget(plan)
    walk.electrical(plan)

    dashboard.go("Plan")
    assert walk.pmus == plan
    dashboard.press("Download")
    titles = ("Other plans", "within the budget", "order of installation", "electrical check")
    report = dashboard.download("Report").decode()
    assert not any(title in report for title in titles)
    for title in titles:
        dashboard.page.get_by_test_id("stCheckbox").get_by_text(title).click()
        dashboard.idle()
    report = dashboard.download("Report").decode()
    assert all(title in report for title in titles)
    saved = json.loads(dashboard.download("Study"))["settings"]
    assert (saved["budget_cost"], saved["phases"], saved["measurement_error"]) == (2, 2, 0)


@pytest.mark.main_path
def test_a_grid_without_impedances_and_a_bus_named_in_markup(dashboard, tmp_path):
    name = "**<b>hub</b>**"
    (tmp_path / "star.csv").write_text("from,to\n" + "".join(f"{name},{leaf}\n" for leaf in "abc"))
    main = dashboard.open("grid").page.get_by_test_id("stMain")
    dashboard.upload(tmp_path / "star.csv")
    dashboard.go("Electrical check")
    expect(main.get_by_role("status")).to_contain_text("no complete impedances")
    dashboard.go("Failures")
    expect(main).to_contain_text(f"Losing the PMU at bus {name} leaves")
    dashboard.go("Reasons")
    expect(main).to_contain_text(f"Without it, buses {name}, a")
