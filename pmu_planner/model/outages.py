"""What a failure of several things comes to, by index, and the buses that it excuses."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from pmu_planner.model.grid import Grid


class Outage(NamedTuple):
    name: str = ""
    circuits: frozenset[int] = frozenset()
    """The places in `Grid.branches` of those that are out."""
    silent: frozenset[int] = frozenset()
    """The buses whose PMUs are all lost."""
    excused: frozenset[int] = frozenset()
    """The buses that need no observing meanwhile."""


def substation_losses(substations: Sequence[str]) -> tuple[Outage, ...]:
    """From each bus's substation."""
    members = defaultdict(list)
    for bus, name in enumerate(substations):
        members[name].append(bus)
    own = zip(members, map(frozenset, members.values()), strict=True)
    return tuple(Outage(name, frozenset(), buses, buses) for name, buses in own)


def outage_of(grid: Grid, name: str, circuits: Collection[int], silent: Collection[int]) -> Outage:
    """It excuses the buses that it leaves with no circuit, or in an island that cannot generate.

    Where the grid gives no capacities, every island of two or more buses can.
    """
    homes, plants = _islands(id(grid), grid)
    touched = defaultdict(set)
    for bus in (*silent, *(end for circuit in circuits for end in grid.ends[circuit])):
        touched[homes[bus]].add(bus)
    excused: set[int] = set()
    for home, starts in touched.items():
        whole, own = grid.islands[home], plants[home] if plants else None
        pieces = list(_split_off(grid, sorted(starts), circuits))
        for piece in pieces:
            if len(piece) == 1 or (own is not None and own.isdisjoint(piece)):
                excused.update(piece)
        gone = set().union(*pieces)
        if len(whole) - len(gone) == 1 or (own is not None and own <= gone):
            excused.update(bus for bus in whole if bus not in gone)
    return Outage(name, frozenset(circuits), frozenset(silent), frozenset(excused))


@lru_cache(maxsize=2)
def _islands(_identity: int, grid: Grid) -> tuple[dict[int, int], list[set[int]]]:
    """Each bus's island, and each island's plants if the grid gives any."""
    # Grids compare equal whatever their facts, so the identity is part of the key.
    homes = {bus: home for home, island in enumerate(grid.islands) for bus in island}
    plants = set(grid.indices(grid.facts.capacities or ()))
    return homes, [plants.intersection(island) for island in grid.islands] if plants else []


def _split_off(grid: Grid, starts: list[int], out: Collection[int]) -> Iterator[list[int]]:
    """The pieces into which one island falls, but for one. Each holds some of the `starts`.

    A search runs from each start, all in step, and two that meet go on as one. The last is not
    followed to its end, so the work goes with the small pieces and not with the grid.
    """
    owner = {bus: bus for bus in starts}
    searches = {bus: ([bus], deque([bus])) for bus in starts}
    while len(searches) > 1:
        for name in list(searches):
            if name not in searches or len(searches) == 1:
                continue
            reached, waiting = searches[name]
            if not waiting:
                yield searches.pop(name)[0]
                continue
            bus = waiting.popleft()
            for circuit in grid.branches_at[bus]:
                far = sum(grid.ends[circuit]) - bus
                if circuit in out or (other := owner.get(far)) == name:
                    continue
                more, still = ([far], [far]) if other is None else searches.pop(other)
                owner.update(dict.fromkeys(more, name))
                reached += more
                waiting += still
