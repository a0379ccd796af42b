"""The dummy buses of multi-section lines: points along a line, where no PMU can stand."""

from collections import defaultdict
from collections.abc import Container

from pmu_planner.formats.psse.records import Case, Record


def line_points(case: Case, injecting: Container[str]) -> set[str]:
    """A dummy bus with an injection or a third neighbour is a real tap, and stays a bus."""
    groupings = case.records("multi-section line")
    neighbours = _neighbours(case) if groupings else {}
    points: set[str] = set()
    for line in groupings:
        dummies, ends = dummies_of(line), {line.bus("I"), line.bus("J")}
        for bus in dummies:
            beside = neighbours.get(bus, set())
            if len(beside) == 2 and beside <= dummies | ends and bus not in injecting:
                points.add(bus)
            else:
                line.remark(
                    "A dummy bus that has an injection, or does not just join two sections of its "
                    "line, counts as an ordinary bus"
                )
    return points


def dummies_of(line: Record) -> set[str]:
    dummies = {line.bus(f"DUM{number}", 0) for number in range(1, 10)} - {"0"}
    if not dummies or line.number("MET") not in range(3):
        # As in version 30, the first dummy bus stands in the place of the metered end.
        dummies |= {line.bus("MET", 0)} - {"0"}
    return dummies


def _neighbours(case: Case) -> dict[str, set[str]]:
    neighbours: defaultdict[str, set[str]] = defaultdict(set)
    for section in ("branch", "switching device", "transformer"):
        for branch in case.records(section):
            ends = {branch.bus(field, 0) for field in "IJK"} - {"0"}
            for bus in ends:
                neighbours[bus] |= ends - {bus}
    return neighbours
