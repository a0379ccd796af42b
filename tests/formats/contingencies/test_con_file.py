import gzip
import json

import pytest

from pmu_planner import InputError, Problem, Study, load_contingencies, load_grid, solve
from pmu_planner.formats import read_grid
from pmu_planner.formats.contingencies import read_contingencies
from pmu_planner.formats.study import dump_study
from tests.formats.psse.files import raw
from tests.formats.psse.files import read as read_raw
from tests.formats.support import SAMPLES

AREAS, YARD = load_grid(SAMPLES / "two_areas.raw"), load_grid(SAMPLES / "substation.raw")
STAR = "star 201-211-221-1"


def line(one, other, circuit="1", status=1):
    return f"{one},{other},'{circuit}',0,0.1,0,0,0,0,0,0,0,0,{status}"


def made(*lines, **sections):
    buses = [f"{n},'B{n}',100,{3 if n == 1 else 1}" for n in range(1, 9)]
    return read_raw(raw(bus=buses, branch=lines, **sections), "made.raw")


def saved(grid, version=3):
    document = json.loads(dump_study(Study(Problem(grid)))) | {"version": version}
    for fact in ("idle_buses", "source_branches") if version < 3 else ():
        del document["grid"]["facts"][fact]
    return read_grid(json.dumps(document).encode(), "study.json")


def read(text, grid=AREAS, name="list.con"):
    return read_contingencies(text.encode(), name, grid)


def case(*lines, grid=AREAS):
    return read("\n".join(["CONTINGENCY A", *lines, "END", "END"]), grid)


def failing(*lines, grid=AREAS):
    """Each element in short: its two buses and its circuit, or its kind and its bus."""
    elements = (element for _, elements in case(*lines, grid=grid) for element in elements)
    return {(bus, to, circuit) if to else (kind, bus) for kind, bus, to, circuit in elements}


def refusal(*lines, grid=AREAS):
    with pytest.raises(InputError) as error:
        case(*lines, grid=grid)
    return str(error.value)


@pytest.mark.parametrize(
    "statement",
    [
        "OPEN BRANCH FROM BUS 101 TO BUS 102 CIRCUIT 2",
        "\ttrip line from bus   102 to bus   101 ckt '2 ' / 'Alder' to 'Birch'",
        'Disconnect Branch From Bus 101 To 102 Ckt "2"/* the second',
        "OPEN 101 TO -102, CKT 2 ! the second",
        "OPEN LINE FROM BUS 'Alder 400   400.00' TO BUS 'BIRCH 400' CKT 2",
        "OPEN LINE FROM BUS \u2018Alder 400400\u2019 TO BUS 102 CKT \u20182\u2019",
    ],
)
def test_the_spellings_of_a_branch(statement):
    assert failing(statement) == {("101", "102", 2)}


@pytest.mark.parametrize(
    ("statement", "windings"),
    [
        ("OPEN BRANCH FROM BUS 221 TO BUS 201 TO BUS 211 CKT 1", ["201", "211", "221"]),
        (
            "TRIP THREE WINDING TRANSFORMER FROM BUS 201 TO BUS 211 TO BUS 221",
            ["201", "211", "221"],
        ),
        ('OPEN "Anchor T1 "', ["201", "211", "221"]),
        ("DISCONNECT THREEWINDING AT BUS 221 TO BUS 211 TO BUS 201 CKT 1", ["221"]),
        ("OPEN WND 2 FROM BUS 201 TO BUS 211 TO BUS 221 CKT 1", ["211"]),
    ],
)
@pytest.mark.parametrize("version", [2, 3])
def test_a_three_winding_transformer_or_one_winding(statement, windings, version):
    assert failing(statement, grid=saved(AREAS, version)) == {(bus, STAR, 1) for bus in windings}


@pytest.mark.parametrize("through_study", [False, True])
def test_a_circuit_goes_by_the_id_of_the_raw_file(through_study):
    grid = made(line(1, 2, "1", 0), line(2, 1, "bl"), line(1, 2, "2"), line(2, 3, "7"))
    grid = saved(grid) if through_study else grid
    assert failing("OPEN LINE FROM BUS 1 TO BUS 2 CKT BL", grid=grid) == {("1", "2", 1)}
    assert failing("OPEN LINE FROM BUS 1 TO BUS 2 CKT 2", grid=grid) == {("1", "2", 2)}
    idle = case("OPEN LINE FROM BUS 1 TO BUS 2", grid=grid)
    assert (idle, idle.notes[0]) == ((), "Out of service already: list.con, line 2.")
    assert "Its ids there are '7'" in refusal("OPEN LINE FROM BUS 2 TO BUS 3 CKT 1", grid=grid)


def test_circuits_of_one_id_are_opened_one_after_another():
    grid, statement = made(line(1, 2), line(1, 2)), "OPEN LINE FROM BUS 1 TO BUS 2 CKT 1"
    assert failing(statement, statement, grid=grid) == {("1", "2", 1), ("1", "2", 2)}
    assert "share their buses and id" in case(statement, grid=grid).notes[0]


def test_without_ids_the_circuits_in_service_count_from_1():
    grid = saved(read_grid(b"from,to,status\n1,2,0\n1,2,1\n2,1,1\n2,3,0\n1,3,1\n", "g.csv"))
    assert failing("OPEN LINE FROM BUS 1 TO BUS 2 CKT 2", grid=grid) == {("1", "2", 2)}
    idle = case("OPEN 1 TO 2 CKT 3", "OPEN 3 TO 2", grid=grid)
    assert idle.notes[0] == "Out of service already: list.con, lines 2 and 3."
    assert refusal("OPEN 1 TO 2 CKT 4", "OPEN 1 TO 2 CKT BL", grid=grid).count("count from 1") == 2


def test_an_older_study_says_that_it_lacks_the_ids():
    old = saved(saved(AREAS, version=2))
    assert failing("OPEN 101 TO 102 CKT 2", grid=old) == {("101", "102", 2)}
    assert "only circuit in service" in case("OPEN 101 TO 111 CKT 1", grid=old).notes[0]
    assert "saved without circuit ids" in refusal("OPEN 203 TO 212 CKT 2", grid=old)


def test_a_multi_section_line_opens_all_its_sections():
    lines = line(1, 4), line(4, 5, "A"), line(2, 5), line(1, 2)
    grid = saved(made(*lines, multisection=["1,2,'&1',1,4,5"]))
    whole = {("1", "4", 1), ("4", "5", 1), ("2", "5", 1)}
    assert failing("OPEN LINE FROM BUS 2 TO BUS 1 CKT &1", grid=grid) == whole
    assert failing("OPEN LINE FROM BUS 2 TO BUS 1 CKT 1", grid=grid) == {("1", "2", 1)}


def test_what_is_out_of_service_gets_one_note():
    cases = case(
        *("OPEN 10 TO 50", "OPEN 31 TO 70", "DISCONNECT BUS 70", "OPEN BREAKER FROM 30 TO 60"),
        *("OPEN THREEWINDING AT BUS 40 TO BUS 21 TO BUS 30", "DISCONNECT BUS 31"),
        grid=saved(YARD),
    )
    assert cases == (("A", (("bus", "31", None, None),)),)
    assert cases.notes == ("Out of service already: list.con, lines 2, 3, 4, 5 and 6.",)


def test_one_of_two_coupled_busbars_takes_its_own_circuits():
    section = {("pmu", "20"), ("20", "50", 1), ("20", "star 21-30-40-1", 1)}
    assert failing("DISCONNECT BUS 21", grid=saved(YARD)) == section
    assert failing("DISCONNECT BUS 21", "DISCONNECT BUS 20", grid=YARD) == {("bus", "20")}
    assert "line 2: this splits bus 20" in refusal("OPEN 20 TO 21", grid=YARD)
    assert "cannot split a bus" in refusal("OPEN 20 TO 21", grid=saved(YARD, version=2))


def test_breakers_open_a_circuit_once_they_cut_it_off():
    ring = line(1, 2, "@1"), line(2, 3, "@1"), line(3, 1, "@1")
    lines = *ring, line(1, 4), line(2, 5), line(3, 6)
    one, other = "OPEN 1 TO 3 CKT @1", "OPEN 2 TO 3 CKT @1"
    assert "changes nothing" in case(one, grid=made(*lines)).notes[0]
    assert failing(one, other, grid=made(*lines)) == {("1", "6", 1)}
    # Here the line would go on to feed a load, or bus 3 would be a bus of its own.
    assert "splits bus 1" in refusal(one, other, grid=made(*lines, load=["3,'1',1,1,1,5,1"]))
    assert "splits bus 1" in refusal(one, other, grid=made(*lines, line(3, 2, "L")))


MIXED = """\
/PSS(R)E 35
COM A list
BUSNUMBERS
SINGLE BRANCH IN SUBSYSTEM 'ALL'
SKIP
  101 TO 102 CKT 1
END
CONTINGENCY 'O'Neil 400/220' / a comment
  REMOVE MACHINE 1 FROM BUS 101 DISPATCH
    BUS 115 50
  END
  SET BUS 113 LOAD TO 50 PERCENT
  OPEN TRANSFORMER FROM BUS 101 TO BUS 111
END
contingency Unit
  remove unit 1 from bus 111
  move 100% load from bus 113 to bus 117
  Remove SwShunt FROM Bus 105
  BLOCK TWOTERMDC 'Damson-Dune'
end
END
CONTINGENCY T_400/220
  DISCONNECT BUS 103
END
CONTINGENCY T_400/220
  DISCONNECT BUS 102
END
CONTINGENCY T_400/220
  DISCONNECT BUS 103
END
"""


def test_every_line_is_used_or_noted():
    cases = read(MIXED)
    assert [(name, element.bus) for name, (element,) in cases] == [
        ("O'Neil 400/220", "101"),
        ("T_400/220", "103"),
        ("T_400/220 (line 25)", "102"),
    ]
    expected = [
        "--survive branch-outage): list.con, lines 4 and 5.",
        "do not alter what is observed: list.con, lines 9, 12, 16, 17, 18 and 1 more.",
        "were read too: list.con, line 22.",
        "added to its name: list.con, line 25.",
        "counts once: list.con, line 28.",
        "1 case in which no branch or bus in service fails: 'Unit'.",
    ]
    assert all(map(str.endswith, cases.notes, expected))
    assert len(cases.notes) == len(expected)


def test_the_format_is_known_by_its_content():
    packed = gzip.compress(MIXED.replace("\n", "\r\n").encode("utf-16"))
    assert read_contingencies(packed, "list.txt.gz", AREAS) == read(MIXED)


def test_all_faults_come_together_with_their_lines():
    faults = {
        "DISCONNECT BUS 999": "no bus '999'",
        "OPEN LINE FROM BUS 101 TO BUS 104": "no circuit '1' between buses 101 and 104",
        "OPEN LINE FROM BUS 201 TO BUS 211": "give its third bus",
        "OPEN LINE FROM BUS 101 TO BUS 101": "same bus",
        "OPEN LINE FROM BUS 'Alder 400 220' TO BUS 102": "no bus",
        "OPEN WND 1 FROM BUS 211 TO BUS 201 TO BUS 221": "which winding is meant",
        "OPEN 'Alder T9'": "0 branches in service called",
        "CLOSE LINE FROM BUS 101 TO BUS 102": "can only take equipment out",
        "OPEN LINE FROM BUS 101 TO BUS 102 CKT '2": "not understood",
        "OPEN LINE FROM BUS 101 TO BUS 102 CKT 1 AND 2": "not understood",
        "REMOVE LOAD 1 FROM BUS 113 DISCONNECT BUS 113": "not understood",
        "ISOLATE BRANCH FROM BUS 101 TO BUS 102": "not understood",
        "OPEN BREAKER SUBSTATION 1 FROM NODE 1 TO NODE 2": "not understood",
        "DOUBLE BRANCH IN SUBSYSTEM ALL": "many cases",
    }
    found = zip(refusal(*faults).splitlines(), faults.values(), strict=True)
    for number, (cause, words) in enumerate(found, 2):
        assert cause.startswith(f"list.con, line {number}: ")
        assert words in cause


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SINGLE BRANCH IN SUBSYSTEM 'ALL'\nEND\n", "--survive branch-outage"),
        ("CONTINGENCY A\nDISCONNECT BUS 101\n", "line 1: the case 'A' has no END, so the file"),
        ("CONTINGENCY A\nCONTINGENCY B\nEND\n", "line 1: the case 'A' has no END before line 2"),
        ("CONTINGENCY\nDISCONNECT BUS 101\nEND\n", "line 1: the case has no name"),
        ("DISCONNECT BUS 101\n", "between CONTINGENCY and END"),
        ("SKIP\nCONTINGENCY A\nEND\n", "line 1: the list that begins here has no END"),
        ("INCLUDE other.con\n", "not understood"),
    ],
)
def test_a_file_that_is_not_whole_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize("damage", [{"places": [999]}, {"ends": ["1"]}, {"within_bus": "yes"}])
def test_a_study_with_damaged_ids_is_refused(damage):
    document = json.loads(dump_study(Study(Problem(YARD))))
    document["grid"]["facts"]["source_branches"][0] |= damage
    with pytest.raises(InputError, match=r"source_branches\[0\]"):
        read_grid(json.dumps(document).encode(), "study.json")


def test_a_list_does_not_open_as_a_grid():
    with pytest.raises(InputError, match="list of contingencies"):
        read_grid((SAMPLES / "two_areas.con").read_bytes(), "list.txt")


def test_the_sample_list_has_a_plan():
    cases = load_contingencies(SAMPLES / "two_areas.con", AREAS)
    excused = {one.name: AREAS.ids_of(one.excused) for one in cases.outages}
    assert (len(cases), cases.notes) == (8, ())
    assert (excused["Oak Wind island"], excused["Hazel 220 busbar"]) == ((), ("116",))
    assert solve(AREAS, "zero-injection", contingencies=cases).status == "optimal"
