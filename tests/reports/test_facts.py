from dataclasses import replace

import pytest

from pmu_planner import InputError, html_report
from pmu_planner.formats import to_csv
from pmu_planner.formats.tables.placement import read_placement
from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.model import Branch, Bus, Facts, Grid, Problem
from pmu_planner.plan import Plan
from pmu_planner.reports import areas_table, fact_counts, fact_sentences, sites_table

# 1 =T= 2 ── mid ── 3 ── 4
GRID = Grid(
    "Line",
    [Bus("1"), Bus("2"), Bus("mid", zero_injection=True), Bus("3"), Bus("4")],
    [
        Branch("1", "2", kind="transformer"),
        Branch("2", "mid"),
        Branch("mid", "3"),
        Branch("3", "4"),
    ],
    facts=Facts(
        substations={"1": "=Dam"},
        areas={"1": "<b>Hills</b>", "2": "<b>Hills</b>", "mid": "99", "3": "9"},
        area_numbers={"<b>Hills</b>": "10"},
        capacities={"1": 1200.1, "2": 0.2},
        dc_terminals=frozenset({"3"}),
        line_points=frozenset({"mid"}),
    ),
)


def test_a_point_within_a_line_makes_no_substation_or_area():
    assert fact_counts(GRID) == {"substations": 3, "areas": 2}
    assert areas_table(GRID).rows == [
        ("9", None, 1, 1, 0, 1),
        ("<b>Hills</b>", "10", 2, 1, 1200.3, 0),
    ]


def test_the_sentences_tell_file_from_rule_and_none_from_unknown():
    def said(**facts):
        return " ".join(fact_sentences(replace(GRID, facts=replace(GRID.facts, **facts))))

    assert "from the file, and guessed for 3 buses" in said()
    assert "No area is given for 1 bus. Generating capacity: 1,200.3 MW at 2 buses." in said()
    assert "Substations are guessed" in said(substations={})
    assert "Substations are from the file." in said(substations=dict.fromkeys("1234", "A"))
    assert "capacity: none. DC terminals: not given." in said(capacities={}, dc_terminals=None)
    assert "not given. DC terminals: none." in said(capacities=None, dc_terminals=frozenset())


def test_the_sites_file_ends_with_the_facts_and_reads_back():
    problem = Problem(GRID, pinned=[2], costs={"3": 2.5}, exempt=[4])
    data = to_csv(sites_table(problem))
    header, first, _, mid, *_ = data.decode("utf-8-sig").splitlines()
    assert header.endswith(
        ",zero_injection,substation,area,capacity_mw,dc_terminal,substation_cost"
    )
    assert first.endswith(",'=Dam,<b>Hills</b>,1200.1,no,")
    assert mid.endswith(",,99,,no,")
    assert Problem(GRID).with_sites(read_sites(data, "sites.csv", GRID)) == problem
    assert list(read_placement(data, "sites.csv", GRID)) == ["2"]


def test_a_point_within_a_line_is_called_that():
    with pytest.raises(InputError, match="row 2: no PMU can go on mid, a point within a multi"):
        read_sites(b"bus,status\nmid,installed\n", "sites.csv", GRID)
    report = html_report(Plan.checked(Problem(GRID), [1]))
    assert "Bus mid. These hold no PMU" in report
    assert "star point" not in report
