import pytest

from pmu_planner import InputError
from pmu_planner.formats import to_csv
from pmu_planner.formats.tables.placement import read_placement
from pmu_planner.formats.tables.sites import parse_buses, read_sites
from pmu_planner.model import Problem, Site, SiteStatus
from pmu_planner.reports import sites_table
from tests.formats.tables.files import workbook
from tests.oracle import grid_of

GRID = grid_of([(1, 2), (2, 12), (12, "New York"), (12, "a,b"), (12, 1000)], star_points=[1000])
PINNED, INSTALLED = Site(status=SiteStatus.PINNED), Site(status=SiteStatus.INSTALLED)


def read(text, reader=read_sites):
    return reader(text if isinstance(text, bytes) else text.encode(), "sites.csv", GRID)


@pytest.mark.parametrize(
    "text",
    [
        "bus,cost,status,observe,zero_injection\n1,2.5,pinned,,\n12,,,no,yes\n",
        "Sites\n\nBus No;Zero injection;COST;Status;Observe;Owner\n"
        "1;;2,5 €;Pin;;A\n12,0;1;;;FALSE;B\n",
        "bus,cost,status,observe,zi\n1,2.5,,,\n# later\n12.0,,,0,x\n1,,PINNED\n".encode("utf-16"),
        workbook(
            Notes=[["Hello"]],
            Costs=[
                ["bus", "cost", "status", "observe", "zero_injection"],
                [1, 2.5, "pinned"],
                [12, None, None, False, True],
            ],
        ),
    ],
    ids=range(4),
)
def test_sites_as_people_save_them(text):
    assert read(text) == {
        "1": Site(2.5, SiteStatus.PINNED),
        "12": Site(observe=False, zero_injection=True),
    }


@pytest.mark.parametrize(
    ("delimiter", "costs", "first"),
    [
        (",", ["1.234", "7"], 1.234),
        (";", ["1.234", "0,5"], 1234),
        (";", ["1,234", "0,5"], 1.234),
        (";", ["1,234", "0.5"], 1234),
        (";", ["1.234,5", "7"], 1234.5),
        (";", ["$1,234,567", "7"], 1234567),
        (";", ["12 500", "7"], 12500),
        (";", ["1.234", "7"], None),
        ("\t", ["1,234", "7"], None),
    ],
)
def test_a_column_shows_its_decimal_mark_or_is_ambiguous(delimiter, costs, first):
    text = "bus|cost\n1|{}\n2|{}\n".format(*costs).replace("|", delimiter)
    if first is None:
        with pytest.raises(InputError, match=r"row 2: .* ambiguous"):
            read(text)
    else:
        assert read(text)["1"].cost == first


def test_every_fault_is_reported_with_its_row():
    text = (
        "bus,cost,status\n1,-3,\n\n99,cheap,maybe\n2,1,pinned\n2,1,forbidden\n"
        "12,1,5,pinned\n1000,,installed\n,nan,\n"
    )
    with pytest.raises(InputError) as refusal:
        read(text)
    expected = [
        "row 2: the cost '-3' is negative",
        "row 4: Test grid has no bus '99'",
        "row 4: the cost 'cheap' is not a number",
        "row 4: the status is 'maybe'",
        "row 6: bus 2 has another status in row 5",
        "row 7: it has 4 cells",
        "row 8: no PMU can go on 1000",
        "row 9: the bus is missing",
        "row 9: the cost 'nan' is not a number",
    ]
    for cause, words in zip(refusal.value.causes, expected, strict=True):
        assert words in cause


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,5\n2,3\n", "a column called 'bus'"),
        ("bus,amount\n1,5\n", "none of the columns"),
        ("bus,status,Cost (k$)\n1,,5\n", "meant as 'cost'"),
        ("bus,cost,staus\n1,5,pinned\n", "meant as 'status'"),
        ("bus,cost\n1.000,5\n", "could be bus 1 or bus 1000"),
    ],
)
def test_nothing_in_a_sites_table_is_passed_over_quietly(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_placements():
    assert read("2\nNew York\n", read_placement) == {"2": PINNED, "New York": PINNED}
    assert read("1, 2", read_placement) == {"1": PINNED, "2": PINNED}
    table = "bus,status\n1,chosen\n2,installed\n12,free\nNew York,forbidden\n"
    assert read(table, read_placement) == {"1": PINNED, "2": INSTALLED}


@pytest.mark.parametrize(
    ("text", "buses"),
    [
        ("12, 1;2", ("1", "2", "12")),
        ("1 2\n12.0,", ("1", "2", "12")),
        ('New York, "a,b"', ("New York", "a,b")),
        ("a,b", ("a,b",)),
        (" ", ()),
    ],
)
def test_typed_lists(text, buses):
    assert parse_buses(text, GRID) == buses


def test_a_typed_list_names_all_unknown_buses():
    with pytest.raises(InputError, match="'99' and 'Old York'"):
        parse_buses("1 99, Old York", GRID)


def test_substations_and_their_costs():
    text = "Bus;Station;Substation cost\n1;North;120.000,50\n2;North;\n12;7,0;0\n1000;n/a;\n"
    problem = Problem(GRID, substation_cost=5).with_sites(read(text))
    assert problem.substations == {"1": "North", "2": "North", "12": "7"}
    assert problem.substation_costs == {"North": 120_000.5, "7": 0}
    with pytest.raises(InputError, match="meant as 'substation_cost'"):
        read("bus,cost,Substation cost (k$)\n1,2,3\n")


def test_a_column_of_substations_still_stands_in_for_the_buses():
    assert read("substation,cost\n1,5\n") == read("name,station,cost\n1,,5\n") == {"1": Site(5)}
    with pytest.raises(InputError, match="'Bus 2' is a substation: give one of its buses"):
        read("substation,substation_cost\nBus 2,5\n")


def test_other_columns_get_a_note():
    (note,) = read("bus,cost,Substation owner,area,kv\n1,5,A,North,\n").notes
    assert "not used: 'Substation owner' and 'area'." in note


def test_usual_prices_do_not_come_back_as_a_sites_own():
    own = {"costs": {1: 1, 2: 7}, "substations": {1: "007", 2: "007"}}
    own["substation_costs"] = {"007": 0}
    data = to_csv(sites_table(Problem(GRID, pmu_cost=10, substation_cost=120, **own)))
    assert read(data).notes == ()
    for prices in ({"pmu_cost": 10, "substation_cost": 120}, {"pmu_cost": 3, "substation_cost": 4}):
        assert Problem(GRID, **prices).with_sites(read(data)) == Problem(GRID, **prices, **own)


def test_a_slip_in_a_substations_name_is_noticed():
    sites = read("bus,substation\n1,North Gate\n2,North\xa0Gate\n12,north gate\n")
    assert sites["1"] == sites["2"]
    assert "'North Gate' / 'north gate'" in sites.notes[0]


def test_a_bus_is_found_however_its_spaces_and_digits_are_coded():
    assert list(read("bus,cost\nNew\xa0York,2\n\uff11\uff12,3\n")) == ["New York", "12"]


def test_a_workbook_with_decimal_commas_as_text_does_not_make_120_of_120000():
    with pytest.raises(InputError, match=r"'120\.000' is ambiguous"):
        read(workbook(Sites=[["bus", "cost"], [1, "120.000"], [2, "95.000,25"]]))


def test_a_bus_is_excused_from_failures_until_observe_says_yes_or_no():
    problem = Problem(GRID, exempt=[1]).with_sites(
        read("bus,observe\n1,Intact\n2,intact\n12,intact\n")
    )
    assert (problem.excused, problem.exempt) == ({"1", "2", "12"}, set())
    assert Problem(GRID).with_sites(read(to_csv(sites_table(problem)))) == problem
    later = problem.with_sites(read("bus,observe,cost\n1,yes,\n2,no,\n12,,5\n"))
    assert (later.excused, later.exempt) == ({"12"}, {"2"})


@pytest.mark.parametrize("other", ["yes", "no"])
def test_intact_contradicts_yes_and_no(other):
    with pytest.raises(InputError, match="another observe in row 2") as refusal:
        read(f"bus,observe\n1,{other}\n1,intact\n")
    assert len(refusal.value.causes) == 1
