"""A grid's substations, areas, plants and DC terminals, as counts, sentences and tables."""

import math
from collections import defaultdict
from collections.abc import Iterator

from pmu_planner.model import Grid
from pmu_planner.table import Cell, Table
from pmu_planner.wording import amount, counted

FACT_COLUMNS = ("substation", "area", "capacity_mw", "dc_terminal")
_RULE = "buses joined by a transformer, or by a branch between two voltages, are in one substation"


def substation_of(grid: Grid) -> dict[str, str]:
    """By bus. Those inside a transformer or a line are no sites, and make no substation."""
    pairs = zip(grid.ids, grid.substations, strict=True)
    return {bus: name for bus, name in pairs if bus not in grid.internal_buses}


def fact_counts(grid: Grid) -> dict[str, int]:
    stations = substation_of(grid)
    areas = {area for bus, area in grid.facts.areas.items() if bus in stations}
    return {"substations": len(set(stations.values())), "areas": len(areas)}


def substation_origin(grid: Grid) -> str:
    """Such as "Substations are guessed"."""
    sites = substation_of(grid)
    guessed = sum(bus not in grid.facts.substations for bus in sites)
    if guessed == len(sites):
        return "Substations are guessed"
    rest = f", and guessed for {counted(guessed, 'bus')}" if guessed else ""
    return f"Substations are from the file{rest}"


def fact_sentences(grid: Grid) -> list[str]:
    """Where the substations come from, and what is known of areas, plants and DC terminals."""
    facts, stations, origin = grid.facts, substation_of(grid), substation_origin(grid)
    sentences = [
        f"{origin}." if facts.substations.keys() >= stations.keys() else f"{origin}: {_RULE}."
    ]
    if facts.areas and (outside := sum(bus not in facts.areas for bus in stations)):
        sentences.append(f"No area is given for {counted(outside, 'bus')}.")
    plants, terminals = "not given", "not given"
    if facts.capacities:
        total = amount(_megawatts(list(facts.capacities.values())))
        plants = f"{total} MW at {counted(len(facts.capacities), 'bus')}"
    elif facts.capacities is not None:
        plants = "none"
    if facts.dc_terminals is not None:
        terminals = f"{len(facts.dc_terminals):,}" if facts.dc_terminals else "none"
    return [*sentences, f"Generating capacity: {plants}. DC terminals: {terminals}."]


def fact_cells(grid: Grid) -> Iterator[tuple[Cell, ...]]:
    """The `FACT_COLUMNS` of each bus. What is unknown is empty."""
    facts, stations = grid.facts, substation_of(grid)
    capacities, terminals = facts.capacities or {}, facts.dc_terminals
    for bus in grid.ids:
        is_terminal = None if terminals is None else bus in terminals
        yield stations.get(bus), facts.areas.get(bus), capacities.get(bus), is_terminal


def areas_table(grid: Grid) -> Table:
    facts, stations = grid.facts, substation_of(grid)
    members = defaultdict(list)
    for bus in filter(facts.areas.__contains__, stations):
        members[facts.areas[bus]].append(bus)
    capacities, terminals = facts.capacities, facts.dc_terminals

    def by_number(area: str) -> tuple[float, str]:
        number = facts.area_numbers.get(area, area)
        return (len(number) if number.isdecimal() else math.inf), number

    rows = [
        (
            area,
            facts.area_numbers.get(area),
            len(buses),
            len({stations[bus] for bus in buses}),
            None if capacities is None else _megawatts([capacities.get(bus, 0) for bus in buses]),
            None if terminals is None else len(terminals.intersection(buses)),
        )
        for area, buses in sorted(members.items(), key=lambda item: by_number(item[0]))
    ]
    columns = ("area", "number", "buses", "substations", "capacity_mw", "dc_terminals")
    return Table("Areas", columns, rows)


def _megawatts(sizes: list[float]) -> float:
    return round(math.fsum(sizes), 3)
