"""RAW files of version 36: five more sections, and three records with another layout."""

import pytest

from pmu_planner.formats import load_grid
from tests.formats.psse.files import noted, raw, read
from tests.formats.support import FAULTS, edges_of, edited, graph_of

RATINGS = ",".join(["100.0"] * 12)
NEW_SECTIONS = {
    "droop": ["'DROOP',1,2,10.0,-50.0,100.0,0.97,1.03,0.95,1.05"],
    "ratings": [f"'SET','Breakers',{RATINGS}"],
    "types": ["'HOMES','Households'"],
    "interface": [f"'NORTH',2,1,{RATINGS},{RATINGS}"],
    "elements": ["'NORTH',1,2,3,0,'1',1,1,1.0"],
}


def line(one, other, ending):
    return f"{one},{other},'1',0.01,0.1,0.0,'',{RATINGS},0,0,0,0,{ending}"


def test_three_buses():
    grid = load_grid(FAULTS / "raw36.raw")
    assert (len(grid.buses), len(grid.circuits), grid.zero_injection) == (3, 2, {"2"})
    assert not noted(grid, "not read")


@pytest.mark.parametrize("stated", ["36", "35", "0"])
def test_the_new_sections_change_nothing_even_without_their_comments(stated):
    common = {
        "generator": ["1,'1',20.0,0,9,-9,1.0,0,0,100.0,0,1.0,0,0,1.0,1,100.0,50.0"],
        "branch": [line(1, 2, "1"), line(2, 3, "1")],
    }
    grid = read(edited(raw(36, **common, **NEW_SECTIONS), " 36,", f" {stated},"))
    assert graph_of(grid) == graph_of(read(raw(35, **common)))
    assert grid.zero_injection == set("234")
    assert len(grid.notes) == 1 + (stated != "36")


def test_the_names_of_switch_ratings_are_a_setting():
    text = edited((FAULTS / "raw36.raw").read_text(), "0 / END", 'SWDRATNAM, 1, "R1", 0\n0 / END')
    assert not noted(read(text), "not read")


@pytest.mark.parametrize("ratings", ["'SET'", "''", "", RATINGS])
def test_a_switch_names_its_set_of_ratings(ratings):
    switches = [f"2,3,'1',0.0001,{ratings},0,1,1,2,'OPEN'", f"3,4,'1',0.0001,{ratings},1,0,1,2"]
    grid = read(raw(36, branch=[line(1, 2, "1")], switch=switches))
    assert (grid.ids, grid.bus("4").id) == (("1", "2", "3"), "3")


@pytest.mark.parametrize(
    ("ending", "bypassed"), [("1,1,2,10.0", True), ("1,0,1,10.0", False), ("1,1,10.0,1", False)]
)
def test_the_bypass_flag_is_not_the_metered_end_of_version_35(ending, bypassed):
    grid = read(raw(36, branch=[line(1, 2, ending), line(2, 3, "0,0,1")]))
    assert edges_of(grid) == {frozenset("12"): 1}
    assert noted(grid, "bypassed") == bypassed == (abs(grid.electrical.y_ft[0]) > 1e3)


@pytest.mark.parametrize("name", ["'MILL',", ""])
def test_an_induction_machine_has_a_name(name):
    grid = read(raw(36, motor=[f"2,'1',1,1,2,1,1,1,{name}1,1,10.0,20.0,1,7.0"]))
    assert grid.electrical.power[1] == pytest.approx(-0.07)
