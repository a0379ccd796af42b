"""A bus's name is taken wherever its number goes."""

import json
from itertools import pairwise
from pathlib import Path

import pytest

import pmu_planner as pp
from pmu_planner.cli import main
from pmu_planner.formats.tables.sites import parse_buses

NAMES = [
    "Elm Switch  ",
    "Ayr, North",
    "Twin 1",
    "Twin  1",
    "Pine",
    "Oak",
    "OAK",
    "1 2",
    "Pine, Oak",
]
GRID = pp.Grid(
    "Woods",
    [pp.Bus(str(number), name) for number, name in enumerate([*NAMES, "A"], start=1)]
    + [pp.Bus("A"), pp.Bus("S", "Pine", star_point=True)],
    [pp.Branch(*ends) for ends in pairwise([*map(str, range(1, 11)), "S", "A"])],
)


@pytest.mark.parametrize(
    ("name", "bus"),
    [("Elm Switch", "1"), (" elm\xa0 SWITCH", "1"), ("Pine", "5"), ("OAK", "7"), ("A", "A")],
)
def test_the_grid_finds_a_unique_name(name, bus):
    assert name in GRID
    assert GRID.bus(name).id == bus


def test_a_shared_name_is_refused_with_both_numbers():
    assert "Twin 1" not in GRID and "" not in GRID
    with pytest.raises(pp.InputError) as refusal:
        GRID.indices(["Twin 1", "Elm", "oak"])
    assert refusal.value.causes == (
        "Woods has no bus 'Elm'.",
        "Buses 3 and 4 share the name 'Twin 1': give the number of one.",
        "Buses 6 and 7 share the name 'oak': give the number of one.",
    )


def test_names_that_are_a_second_numbering_count_only_if_it_is_apart_from_the_ids():
    def grid(first):
        return pp.Grid("G", [pp.Bus(str(at), str(first + at)) for at in range(3)], [])

    assert grid(100).bus(102).id == "2"
    assert 3 not in grid(1)


@pytest.mark.parametrize(
    ("text", "buses"),
    [
        ("Elm Switch", "1"),
        ("elm switch,Pine; 10", "1 5 10"),
        ("Ayr, North", "2"),
        ("10, Ayr, North, Elm Switch", "1 2 10"),
        ('"Pine, Oak", "Ayr, North"', "2 9"),
        ('"Pine", "Oak"', "5 6"),
        ("Pine Oak", "5 6"),
        ("'Elm Switch  '", "1"),
        ("1 2", "1 2"),
        ('"1 2"', "8"),
    ],
)
def test_typed_lists(text, buses):
    assert parse_buses(text, GRID) == tuple(buses.split())


@pytest.mark.parametrize(
    ("text", "cause"),
    [("2, Twin 1", "Buses 3 and 4"), ("Pine, Oak", "one bus or 2"), ("Pine 2", "no bus 'Pine 2'")],
)
def test_typed_lists_that_are_in_doubt(text, cause):
    with pytest.raises(pp.InputError, match=cause):
        parse_buses(text, GRID)


def test_the_library_takes_names():
    def problem(elm, ayr, pine):
        given = {"pinned": [elm], "installed": [pine], "exempt": [ayr], "costs": {ayr: 7}}
        return pp.Problem(GRID, meters=[("flow", elm, ayr)], substations={elm: "E"}, **given)

    named = problem("Elm Switch", "Ayr, North", "Pine")
    assert named == problem(1, 2, 5)
    assert (named.cost_of("Ayr, North"), named.status_of("Pine")) == (7, "installed")
    assert named.total_cost(["Ayr, North", "Pine"]) == 7
    assert pp.observe(GRID, ["Elm Switch"], rule="direct")["Ayr, North"].by == "1"
    with pytest.raises(pp.InputError, match="Buses 3 and 4"):
        pp.Problem(GRID, costs={"Twin 1": 2})
    with pytest.raises(pp.InputError, match="two costs"):
        pp.Problem(GRID, costs={"Pine": 2, 5: 3})


def test_the_command_line_takes_names(capsys):
    grid = str(Path(__file__).parents[1] / "sample_grids" / "two_areas.raw")

    def answer(command, *options):
        main([command, grid, *options, "--json"])
        return json.loads(capsys.readouterr().out)

    pmus = answer("solve", "--pin", "Elm Switch, Alder 400", "--forbid", "Birch 400")["pmus"]
    assert {"101", "105"} <= set(pmus) and "102" not in pmus
    assert answer("check", "--pmus", "Elm Switch") == answer("check", "--pmus", "105")
    assert answer("reasons", "--bus", "Elm Switch")["bus"] == "105"
