from itertools import permutations

from pmu_planner.formats.builder import GridBuilder, Winding
from pmu_planner.model import Branch, Bus


def test_merged_buses_and_star_points_do_not_depend_on_order():
    buses = [Bus("a", kv=None), Bus("b", kv=220), Bus("c", kv=225), Bus("d", kv=110), Bus("e")]
    for order in permutations(buses):
        builder = GridBuilder("grid", "a test")
        for bus in (*order, Bus("far", kv=225)):
            builder.add_bus(bus)
        builder.facts.substations.update({"b": "Mill", "c": "Dam"})
        builder.join("a", "b")
        builder.join("c", "b")
        builder.add_branch(Branch("a", "far"))
        builder.add_star("T", "", [Winding(bus.id, True, None) for bus in order if bus.id > "b"])
        grid = builder.build()
        home = dict(zip(grid.ids, grid.substations, strict=True))
        assert {bus: name for bus, name in home.items() if name != "Dam"} == {"far": "Bus far"}
        assert grid.bus("a").kv == 225
        assert set(grid.neighbours[grid.index("star T")]) == set(grid.indices(["a", "d", "e"]))
        assert sum("differ in" in note for note in grid.notes) == 2
