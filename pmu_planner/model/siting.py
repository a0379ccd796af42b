"""What siting rules ask to be equipped, whatever the optimum says."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmu_planner.arrays import Mask
from pmu_planner.model.grid import Grid
from pmu_planner.model.study_area import missing_fact
from pmu_planner.wording import amount, the_bus


class RequiredElement(NamedTuple):
    """It needs a PMU at one of its buses. For a tie, that PMU must read the branch."""

    kind: str
    """One of "voltage", "plant", "tie" and "DC terminal"."""
    name: str
    """As it stands in a sentence."""
    buses: tuple[str, ...]
    branch: int | None = None


def with_title(element: str, substation: str, title: str) -> str:
    """An element's name for a reader, who knows a plant's substation by title and not by key."""
    return element.replace(f"the plant at {substation} (", f"the plant at {title} (", 1)


class SitingRules(NamedTuple):
    kv: float | None
    plants: float | None
    ties: bool
    dc: bool

    def __bool__(self) -> bool:
        return self != (None, None, False, False)

    def missing_facts(self, grid: Grid) -> Iterator[str]:
        if self.kv is not None and not any(bus.kv for bus in grid.buses):
            yield missing_fact(grid, "voltages", "a PMU on every bus above a voltage")
        if self.plants is not None and grid.facts.capacities is None:
            yield missing_fact(grid, "generating capacities", "a PMU at every large plant")
        if self.ties and not grid.facts.areas:
            yield missing_fact(grid, "areas", "a PMU on every tie")
        if self.dc and grid.facts.dc_terminals is None:
            yield missing_fact(grid, "DC terminals", "a PMU on every DC terminal")

    def elements(
        self, grid: Grid, substations: Sequence[str], closed: Mask
    ) -> Iterator[RequiredElement]:
        """Only where PMUs are planned: the `closed` buses call for none."""
        inside = [bus for bus, shut in zip(grid.buses, closed.tolist(), strict=True) if not shut]
        for bus in inside if self.kv is not None else ():
            if bus.kv and bus.kv >= (self.kv or 0):
                yield RequiredElement(
                    "voltage", f"{the_bus(bus.id)} ({amount(bus.kv)} kV)", (bus.id,)
                )
        if self.plants is not None:
            yield from _plants(grid, substations, [bus.id for bus in inside], self.plants)
        if self.ties:
            yield from _ties(grid, closed)
        for bus in inside if self.dc else ():
            if bus.id in (grid.facts.dc_terminals or ()):
                yield RequiredElement(
                    "DC terminal", f"the DC terminal at {the_bus(bus.id)}", (bus.id,)
                )


def _plants(
    grid: Grid, substations: Sequence[str], inside: list[str], least: float
) -> Iterator[RequiredElement]:
    capacities, sizes, members = grid.facts.capacities or {}, defaultdict(list), defaultdict(list)
    for bus in filter(capacities.__contains__, inside):
        sizes[substations[grid.index(bus)]].append(capacities[bus])
    for bus, substation in zip(grid.ids, substations, strict=True):
        if substation in sizes and bus not in grid.internal_buses:
            members[substation].append(bus)
    for substation, buses in members.items():
        if (total := round(math.fsum(sizes[substation]), 6)) >= least:
            name = f"the plant at {substation} ({amount(total)} MW)"
            yield RequiredElement("plant", name, tuple(buses))


def _ties(grid: Grid, closed: Mask) -> Iterator[RequiredElement]:
    areas, shut, branches = grid.areas, closed.tolist(), set()
    for branch, (one, other) in enumerate(grid.ends):
        if areas[one] and areas[other] and areas[one] != areas[other]:
            readable = not (shut[one] and shut[other])
            branches.update([branch] if readable else _ways_out(grid, shut, branch))
    for branch in sorted(branches):
        one, other = grid.ends[branch]
        ends, parallel = (grid.ids[one], grid.ids[other]), grid.branches_between(one, other)
        circuit = f", circuit {parallel.index(branch) + 1}" if len(parallel) > 1 else ""
        yield RequiredElement("tie", f"the tie {ends[0]} to {ends[1]}{circuit}", ends, branch)


def _ways_out(grid: Grid, shut: list[bool], tie: int) -> list[int]:
    """For a tie within a line or a transformer, where no PMU can stand: the sections or windings
    that carry its current to buses that can take one, on the first side that has any."""
    for start in sorted(grid.ends[tie], key=grid.ids.__getitem__):
        inner, ways = [start] if grid.ids[start] in grid.internal_buses else [], []
        for bus in inner:
            for branch in grid.branches_at[bus]:
                far = sum(grid.ends[branch]) - bus
                if not shut[far]:
                    ways.append(branch)
                elif branch != tie and far not in inner and grid.ids[far] in grid.internal_buses:
                    inner.append(far)
        if ways:
            return ways
    return []
