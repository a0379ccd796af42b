"""The Observe column of the sites table says what the study area says."""

from dataclasses import replace

import pytest

from pmu_planner import InputError, Problem, load_grid
from pmu_planner.formats import to_csv
from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.reports import sites_table
from pmu_planner.ui.screens.sites import editor
from tests.browser.driver import CHECKOUT

GRID = load_grid(CHECKOUT / "sample_grids" / "two_areas.raw")
HIGHLAND = Problem(GRID, area="Highland", min_kv=220, exempt=["101"])
NEEDED = {
    bus.id
    for bus in GRID.buses
    if GRID.facts.areas.get(bus.id) == "Highland" and bus.kv >= 220 and not bus.star_point
} - {"101"}


def test_only_the_buses_that_need_observing_are_ticked():
    frame = editor._sheet_of(HIGHLAND, list(range(len(GRID.buses)))).frame
    assert set(frame.bus[frame.observe]) == NEEDED


def test_a_tick_that_would_do_nothing_is_refused():
    editor.refuse_needless_observing(HIGHLAND, ["101", *NEEDED])
    with pytest.raises(InputError, match="bus 201, outside the study area"):
        editor.refuse_needless_observing(HIGHLAND, ["101", "201"])
    with pytest.raises(InputError, match="star point"):
        editor.refuse_needless_observing(HIGHLAND, GRID.star_points)


def test_the_exported_table_does_not_outlast_the_study_area():
    table = sites_table(HIGHLAND)
    assert {row["bus"] for row in table.records() if row["observe"]} == NEEDED
    whole = replace(HIGHLAND, area=None, min_kv=None, exempt=())
    assert whole.with_sites(read_sites(to_csv(table), "sites.csv", GRID)).exempt == {"101"}


def test_a_substation_is_shown_and_joined_by_its_title():
    key = HIGHLAND.substation_of("101")
    title = HIGHLAND.substation_title(key)
    assert (
        list(editor._sheet_of(HIGHLAND, [GRID.index("101")]).frame.substation) == [title] != [key]
    )
    assert editor._site(HIGHLAND, {"substation": title}, {title: key}).substation == key
