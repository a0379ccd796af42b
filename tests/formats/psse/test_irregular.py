"""RAW files as other programs and people write them: read rightly, or refused with the cause."""

import random
import re

import pytest

from pmu_planner import solve
from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid
from tests.formats.psse.files import DATA, noted, raw, read, topology_of
from tests.formats.support import SAMPLES, edges_of, edited, graph_of

TWO_AREAS = (SAMPLES / "two_areas.raw").read_text()
SUBSTATION = (SAMPLES / "substation.raw").read_text()
CHAIN = (DATA / "dummy_bus_v33.raw").read_text().replace("1,3,'&1',1,2\n", "")


def without_comments(text):
    return re.sub(r"(?m)^0 /.*", "0", text)


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("version30.raw", "version 30"),
        ("three_buses.rawx", "RAWX"),
        ("apostrophe_in_name_v33.raw", "apostrophe"),
        ("whole_grid_ic1_v35.raw", "IC = 1"),
        ("winding_code_zero_v33.raw", "CW is not from 1 to 3 and was taken as 1: line 15"),
        ("no_switching_section_v34.raw", "no section of switching device data"),
        ("title_lines_missing_v33.raw", "title line is missing"),
        ("load_breaker_open_v35.raw", "Open breakers cut off a load"),
        ("dummy_bus_v33.raw", "dummy buses"),
    ],
)
@pytest.mark.parametrize("change", [str, without_comments])
def test_a_chain_of_three_buses(file, note, change):
    grid = read(change((DATA / file).read_text()), file)
    assert grid.ids == ("1", "2", "3")
    assert edges_of(grid) == {frozenset("12"): 1, frozenset("23"): 1}
    assert noted(grid, note)


@pytest.mark.parametrize("circuit", ["@1", "*1"])
def test_a_branch_with_the_id_of_a_breaker_merges_its_buses(circuit):
    text = edited((DATA / "breaker_as_branch_v33.raw").read_text(), "@1", circuit)
    assert len(read(text).ids) == 7
    assert graph_of(read(text)) == graph_of(load_grid(DATA / "breaker_as_branch_twin_v34.raw"))
    opened = edited(text, "0.0001,0.0,0,0,0,0,0,0,0,1", "0.0001,0.0,0,0,0,0,0,0,0,0")
    assert len(read(opened).islands) == 2


def test_a_dummy_bus_holds_no_pmu_unless_something_taps_the_line_there():
    text = (DATA / "dummy_bus_v33.raw").read_text()
    assert read(text).facts.line_points == {"2"}
    assert set(solve(read(text), rule="direct").pmus) == {"1", "3"}
    tapped = read(edited(text, "3,'1',1,1,1,10.0", "2,'1',1,1,1,10.0"))
    assert not tapped.facts.line_points
    assert noted(tapped, "counts as an ordinary bus")


@pytest.mark.parametrize(
    "name", ["KING'S MILL", "QUEENS' MILL", "JAMES'", "'T ZAND", "L'ILE D'YEU", "O'HARE 1/2, N"]
)
def test_apostrophes_in_names(name):
    records = [f"1,2,0,'1',1,1,1,0,0,2,'{name}',1,1,1,0,1,0,1,0,1,'YNd1'", "0,.1", "1", "1"]
    grid = read(raw(bus=[f"1,'{name}',400,3 / it's", "2,'B',20"], transformer=records))
    assert (grid.bus(1).name, grid.bus(1).kv, grid.branches[0].name) == (name, 400, name)


@pytest.mark.parametrize("written", ["'O'HARE 2'", "'O''HARE 2'"])
def test_an_apostrophe_between_blanks(written):
    assert read(raw(bus=[f"1 {written} 400 3"])).buses[0][:3] == ("1", "O'HARE 2", 400)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("Made-up grid\nfor a reader test\n", "", "title line is missing"),
        ("reader test\n", "reader test\nand a third title\n", "Text before the bus data"),
        ("100.0, 33, 0, 0, 50.0", "100.0", "gives no version"),
        (", 33,", ", 34,", "says version 34; its records are laid out as in version 33"),
        (", 33,", ", 30,", "says version 30; its records are laid out as in version 33"),
        ("110.0,1,1", "110.0,0,1", "type other than 1 to 4"),
        ("3,'1',1,1,1,10.0", "3,'1',7,1,1,10.0", "STAT is not from 0 to 1"),
        ("10.0,2.0", "NaN,0", "No electrical check"),
        ("0.01,0.05", "0.01,*******", "No electrical check"),
        ("0 / END OF FIXED SHUNT DATA\n", "", "no section of fixed shunt data"),
        ("0 / END OF TRANSFORMER", "0 / END OF FOO\n0 / END OF TRANSFORMER", "2 lines"),
        ("END OF GENERATOR", "end of machines", "2 lines"),
        ("END OF GENERATOR", "END OF LOAD", "2 lines"),
        ("Q\n", "Q\nSent on 2 May\n", "Did not read what follows the end of the data"),
        ("0 / END OF INDUCTION MACHINE DATA\nQ", "", "ends before its induction machine data"),
    ],
)
def test_what_leaves_the_graph_clear_gets_a_note(old, new, note):
    grid = read(edited(CHAIN, old, new))
    assert graph_of(grid) == graph_of(read(CHAIN))
    assert noted(grid, note)


@pytest.mark.slow
@pytest.mark.parametrize("text", [TWO_AREAS, SUBSTATION], ids=["33", "35"])
def test_without_any_one_line_of_zero_a_file_is_read_the_same_or_refused(text):
    # A FACTS device late in the file is what a shift of the sections would lose.
    text = edited(text, "0 / END OF FACTS", "'SVC',{},0,1\n0 / END OF FACTS")
    lines = text.format(105 if ", 33," in text else 40).splitlines()
    whole = graph_of(read("\n".join(lines)))
    for at in (at for at, line in enumerate(lines) if line.startswith("0 /")):
        shorter = "\n".join(lines[:at] + lines[at + 1 :])
        for version in (shorter, without_comments(shorter)):
            try:
                outcome = graph_of(read(version))
            except InputError as error:
                outcome = str(error)
            assert outcome == whole or "is missing" in outcome, lines[at]
        if lines[at - 1].startswith("0 /"):
            assert graph_of(read(shorter)) == whole, lines[at]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0 / END OF ZONE", "2,'1',50.0\n0 / END OF BATTERY DATA\n0 / END OF ZONE"),
        ("Q\n", "'STORE',2,50.0\n0\nQ\n"),
        ("Q\n", "Q\n2,'1',50.0\n"),
    ],
)
def test_a_bus_that_unknown_data_may_name_is_an_injection(old, new):
    assert read(CHAIN).zero_injection == {"2"}
    grid = read(edited(CHAIN, old, new))
    assert not grid.zero_injection
    assert noted(grid, "count as injections: 2")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CHAIN + "1,3,'1',0.01,0.05\n", "line 31: what follows .* may join buses 1 and 3"),
        (
            edited(CHAIN, "0 / END OF ZONE", "1,3,1\n0 / END OF TIES\n0 / END OF ZONE"),
            "the unknown section may join buses 1 and 3",
        ),
        ("1" + raw()[1:], "changes to another case .* no branch"),
        ("1" + raw(branch=["1,9,'1',0,.1"])[1:], "changes to another case .* bus 9 is not"),
        (
            raw(transformer=["1,2,0,'1'", "0,.1", "1"]).replace(
                "1\n0 / END", "1\n0 / END OF TRANSFORMER DATA"
            ),
            "4 lines",
        ),
        (raw(load=["'A   400','1',1,1,1,5"]), "I should be a number, not 'A   400'"),
        (edited(CHAIN, "0,0,0,1,1,0.0", "0,0,0,5,1,0.0"), "line 13: STAT should be from 0 to 1"),
        (edited(CHAIN, "3,'EAST'", "1,'EAST'"), "line 6: bus 1 is listed already, in line 4"),
        (CHAIN[CHAIN.index("1,'WEST'") :], "begins with IC, SBASE and REV"),
        ("0 100.0\n\n\n1 3 0.0 0.0 0.0 0.0 1 1.0 0.0 'A' 110.0 1\n0\nQ", "gives no version"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "case.raw")


def test_the_order_of_rows_does_not_matter():
    """Random switchyards, with breakers open at random and nodes of two buses."""
    chance = random.Random(1)
    outcomes = set()
    for _ in range(60):
        nodes = [f"{node},'N',{1 if node < 6 else 5},1" for node in range(1, 8)]
        pairs = [chance.sample(range(1, 8), 2) for _ in range(7)]
        breakers = [f"{one},{other},'1','',2,{chance.randrange(2)}" for one, other in pairs]
        equipment = ["'B',2,'1'", "'B',3,'1'", "'B',4,'1'", "'L','1'", "'M','1'"]
        terminals = [f"1,{chance.randint(1, 5)},{one}" for one in equipment] + ["5,7,'B',2,'1'"]
        buses = [f"{bus},'',110" for bus in range(1, 7)]
        branches = [f"{a},{b},'1',0,.1" for a, b in ("12", "13", "14", "52")] + ["6,4,'@1',0,0"]
        found = []
        for _ in range(4):
            for rows in (nodes, breakers, terminals, buses, branches):
                chance.shuffle(rows)
            yard = ["1,'S'", *nodes, "0", *breakers, "0", *terminals, "0"]
            devices = {"load": ["1,'1',1,1,1,5"], "generator": ["1,'1'"]}
            text = raw(35, bus=buses, branch=branches, substation=yard, **devices)
            found.append(topology_of(read(text)))
        assert found == found[:1] * 4
        outcomes.add(frozenset(found[0][0]))
    assert len(outcomes) > 10


@pytest.mark.parametrize(
    ("old", "new", "edges"),
    [
        ("3,3,'L','1'\n3,2,'B',2,'1'", "3,2,'B',2,'1'\n3,3,'L','1'", 2),
        ("3,3,'L','1'", "3,3,'L','1'\n3,3,'L','2'", 2),
        ("2,1,1,0.0001,0,0,0\n1,3,'1','LOAD CB',2,0", "2,0\n1,3,'1','LOAD CB',2,1", 1),
    ],
)
def test_a_line_is_dropped_only_if_its_own_breaker_is_open(old, new, edges):
    grid = read(edited((DATA / "load_breaker_open_v35.raw").read_text(), old, new))
    assert (len(grid.ids), len(grid.circuits)) == (3, edges)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("3,3,'L','1'", "3,3,'B',1,'1'", "no branch or transformer has its buses"),
        ("1,3,'1','LOAD CB'", "1,4,'1','LOAD CB'", "node 4 is not among the nodes"),
    ],
)
def test_a_switchyard_that_contradicts_itself_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(edited((DATA / "load_breaker_open_v35.raw").read_text(), old, new))


@pytest.mark.parametrize(("line_breaker", "edges"), [(0, 1), (1, 2)])
def test_a_line_behind_its_open_breaker_is_no_busbar(line_breaker, edges):
    text = (DATA / "load_breaker_open_v35.raw").read_text()
    grid = read(edited(text, "'LINE CB',2,1", f"'LINE CB',2,{line_breaker}"))
    assert len(grid.circuits) == edges


def test_a_dummy_bus_in_the_place_of_the_metered_end():
    text = edited((DATA / "dummy_bus_v33.raw").read_text(), "'&1',1,2", "'&1',2")
    assert read(text).internal_buses == {"2"}
