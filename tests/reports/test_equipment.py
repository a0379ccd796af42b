from dataclasses import replace

from pmu_planner import Branch, Bus, Device, Grid, Plan, Problem, html_report, load_grid, solve
from pmu_planner.model import Facts
from pmu_planner.reports import equipment_table, placement_table
from pmu_planner.verdict import size_of
from tests.reports.test_html_report import Page

# 1 ══ 2 ── 3 ── 4 ── 5 ── 6, where 1 and 3 share a substation and 5 and 6 are another's.
GRID = Grid(
    "Line",
    [Bus(bus, kv=400 if bus == "1" else 110) for bus in "123456"],
    [Branch("1", "2", "1"), Branch("1", "2", "BL"), *map(Branch, "2345", "3456")],
    facts=Facts(
        substations=dict(zip("123456", ["<b>A</b>", "B", "<b>A</b>", "C", "D", "E"], strict=True)),
        areas=dict(zip("123456", "NNNNSS", strict=True)),
    ),
)
PROBLEM = Problem(
    GRID,
    "direct",
    pmu_cost=10.1,
    costs={3: 20.2},
    substation_cost=1000,
    installed=[2],
    meters=[("current", 2, 3), ("flow", 3, 4)],
    channels=1,
    pmus_per_bus=2,
    area="N",
    require_kv=300,
)
PLAN = Plan.checked(PROBLEM, [Device("1", (1,)), Device("2", (0,)), 2, Device("3", ())])


def test_the_order_goes_by_substation_and_pays_for_each_once():
    table = equipment_table(PLAN)
    assert [(*row[1:3], *row[5:]) for row in table.rows] == [
        ("<b>A</b>", "1", "chosen", 1, ("2 (circuit 2, called BL)",), 10.1, 1000, 1010.1),
        ("<b>A</b>", "3", "chosen", 0, ("voltage only",), 20.2, None, 20.2),
        ("B", "2", "installed", 1, ("3",), 0, 0, 0),
        ("B", "2", "chosen", 1, ("1 (circuit 1)",), 10.1, None, 10.1),
        (None, None, None, 3, None, 40.4, 1000, 1040.4),
    ]
    assert "3 PMUs for 40.4. To make ready: 1 substation for 1,000" in table.note
    assert size_of(PLAN) == "2 substations, 4 PMUs (1 installed already), 1,040.4"


def test_the_placement_gains_columns_only_with_equipment():
    plain = placement_table(Plan.checked(Problem(GRID), [1])).columns
    assert placement_table(PLAN).columns == (*plain, "substation", "currents")


def test_the_report_states_every_option():
    page = Page(html_report(PLAN))
    for words in [
        "at most 1 circuit",
        "installed at 2 read only",
        "up to 2 PMUs",
        "1 current and 1 flow",
        "in area N need observing: 4 of 6",
        "300 kV or more",
        "20.2 at 3; 10.1 elsewhere",
        "1,000 each",
        "only the wired circuits",
        "Not drawn: 1 bus",
    ]:
        assert words in page.text
    assert "b" not in dict(page.tags)
    assert page.marks.count("#outside") == 1


def test_the_map_marks_wired_ends_only_where_wiring_matters():
    def stubs(plan):
        paths = [one for _, one in Page(html_report(plan)).tags if "wired" in one.get("class", "")]
        return paths[0]["d"].count("M") if paths else 0

    assert stubs(PLAN) == 3
    assert stubs(Plan.checked(replace(PROBLEM, channels=None, meters=()), [1, 2, 3])) == 0


def test_the_report_groups_buses_by_substation_and_gives_the_order_before_the_errors():
    names = {"1": "North", "2": "South", "5": "North"}
    both = ["pmu-loss", "branch-outage"]
    page = html_report(solve(load_grid("case14"), pmu_cost=1500, substations=names, survive=both))
    assert "puts buses in North (1, 5) and South (2)." in page
    assert "split the grid, or the loss of any one PMU" in page
    assert page.index("<h2>Order") < page.rindex(">1,500<") < page.index("<h2>Accuracy")
