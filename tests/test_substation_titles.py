import pytest

from pmu_planner import Branch, Bus, Grid, Problem, load_grid
from pmu_planner.model import Facts


def titles(*stations, facts=None, **options):
    """Each station is a list of (name, kV). Its buses are numbered from 1, and tied together."""
    buses, branches = [], []
    for station in stations:
        first = len(buses) + 1
        buses += [Bus(str(first + at), *bus) for at, bus in enumerate(station)]
        ties = range(first + 1, len(buses) + 1)
        branches += [Branch(str(first), str(bus), kind="transformer") for bus in ties]
    found = []
    for order in (buses, buses[::-1]):
        problem = Problem(Grid("g", order, branches, facts=facts or Facts()), **options)
        keys = dict.fromkeys(problem.substation_of(bus.id) for bus in buses)
        found.append([problem.substation_title(key) for key in keys])
    assert found[0] == found[1]
    return found[0]


@pytest.mark.parametrize(
    ("stations", "expected"),
    [
        ([[("Ash 110", 110), ("Ash 400", 400)], [("OAK_220kV", 220)]], ["Ash", "OAK"]),
        ([[("MILL 2 0", 230), ("MILL 2 1", 115)], [("MILL 1 0", 115)]], ["MILL 2", "MILL 1"]),
        ([[("Mill A", 1), ("Mill B", 1)], [("Dam 2", 1)], [("Bay", 1)]], ["Mill", "Dam 2", "Bay"]),
        ([[("North Town", 110), ("North Gate", 220)]], ["North Gate"]),
        ([[("Site 1", 20)], [("Site 2", 20)]], ["Site 1", "Site 2"]),
        ([[("Mill", 20)], [("MILL", 20)]], ["Mill (bus 1)", "MILL (bus 2)"]),
        ([[("", 20)], [("17", 20)], [("Bus 9 LV", 20)]], ["Bus 1", "Bus 2", "Bus 3"]),
    ],
)
def test_a_guessed_substation_is_called_after_its_buses(stations, expected):
    assert titles(*stations) == expected


def test_a_name_from_the_file_or_the_planner_stays_and_is_never_shared():
    stations = [("Ash 400", 400)], [("Oak 400", 400)]
    assert titles(*stations, facts=Facts(substations={"2": "Ash"})) == ["Ash 400", "Ash"]
    assert titles(*stations, substations={2: "Ash"}) == ["Ash (Bus 1)", "Ash"]
    assert titles(*stations, substations={2: "Bus 1"}) == ["Ash"]


def test_the_keys_stay_and_the_titles_are_unique_on_a_real_grid():
    problem = Problem(load_grid("case118"))
    keys = set(problem.bus_substations)
    assert (problem.substation_of("8"), problem.substation_title("Bus 5")) == ("Bus 5", "Olive")
    assert len({problem.substation_title(key).casefold() for key in keys}) == len(keys)


def test_one_odd_name_does_not_bring_back_the_numbers_of_the_others():
    stations = [[(f"MILL {at} 0", 115)] for at in range(30)]
    assert titles([("May-00", 115)], *stations)[:2] == ["May-00", "MILL 0"]
