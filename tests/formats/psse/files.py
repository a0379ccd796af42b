"""Writes small RAW files for the tests."""

from pathlib import Path

from pmu_planner.formats import read_grid
from tests.formats.support import edges_of

DATA = Path(__file__).parent / "data"
BUSES = ["1,'A',400,3", "2,'B',100", "3,'C',20", "4,'D',20"]
ORDER = (
    "bus load shunt droop generator ratings branch switch transformer area dc vsc correction mtdc "
    "multisection zone transfer owner facts switched gne motor types interface elements substation"
)


def raw(version=33, **sections):
    since = {"gne": 32, "motor": 33, "switch": 34, "substation": 34}
    since |= dict.fromkeys(("droop", "ratings", "types", "interface", "elements"), 36)
    lines = [f"0, 100.0, {version}, 0, 0, 50.0", "", "it's a title / 0"]
    for section in ORDER.split():
        if version >= since.get(section, 31):
            lines += [*{"bus": BUSES, **sections}.get(section, ()), "0 / END"]
    return "\n".join([*lines, "Q"])


def read(text, name="case.txt"):
    return read_grid(text.encode(), name)


def noted(grid, words):
    return any(words in note for note in grid.notes)


def topology_of(grid):
    """The same whatever the order of the buses, and whichever names a merged bus."""
    names = {bus.id: frozenset((bus.id, *bus.aliases)) for bus in grid.buses}
    edges = {frozenset(map(names.get, ends)): count for ends, count in edges_of(grid).items()}
    groups = (grid.ids, grid.zero_injection, grid.internal_buses)
    return edges, *({names[bus] for bus in group} for group in groups)
