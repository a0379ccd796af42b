import random

import pytest

from pmu_planner import Branch, Bus, Device, Grid, InputError, Plan, Problem
from pmu_planner.formats import to_csv
from pmu_planner.formats.tables.placement import read_devices, read_placement
from pmu_planner.reports import placement_table
from tests.oracle import grid_of
from tests.reports.awkward import IDS

GRID = grid_of([(1, 2), (1, 2), (1, 3), (3, 4)])


def read(text, reader=read_devices):
    return reader(text.encode(), "pmus.csv", GRID)


@pytest.mark.parametrize("seed", range(20))
def test_any_wiring_reads_back(seed):
    rng = random.Random(seed)
    ids = rng.sample([*IDS, "none", "a", "x #2"], 8)
    grid = Grid("G", list(map(Bus, ids)), [Branch(*rng.sample(ids, 2)) for _ in range(25)])
    devices = [
        Device(bus, tuple(sorted(rng.sample(circuits, min(len(circuits), rng.randrange(4))))))
        for bus, circuits in 2 * list(zip(ids, grid.branches_at, strict=True))
    ]
    plan = Plan.checked(Problem(grid, channels=3, pmus_per_bus=2), devices)
    assert tuple(read_devices(to_csv(placement_table(plan)), "pmus.csv", grid)) == plan.devices


def test_wiring_as_people_type_it():
    text = 'bus,currents\n1,"2, 3.0;2 #1"\n3,\n4,None\n'
    assert read(text) == [Device("1", (0, 1, 2)), Device("3"), Device("4", ())]


def test_faults_in_the_wiring_come_together():
    with pytest.raises(InputError) as refusal:
        read("bus,currents\n1,4\n1,3; 3\n1,2 (circuit 3)\n1,9\n")
    expected = ["no branch in service", "to 3 twice", "no circuit 3", "no bus '9'"]
    for row, (cause, words) in enumerate(zip(refusal.value.causes, expected, strict=True), 2):
        assert f"row {row}" in cause
        assert words in cause


def test_pins_leave_the_wiring_aside_and_say_so():
    pins = read("bus,status,currents\n1,installed,3\n1,chosen,2\n", read_placement)
    assert pins["1"].status == "installed"
    assert "wiring in pmus.csv was not used" in pins.notes[0]
