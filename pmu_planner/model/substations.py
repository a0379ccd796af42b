"""Which buses stand in one substation, where the grid's source does not say."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from pmu_planner.wording import bus_title


def substation_names(
    ids: Sequence[str], ties: Iterable[tuple[int, int]], named: Mapping[str, str]
) -> tuple[str, ...]:
    """Each bus's substation: its own if it is `named`, else that of the nearest buses tied to it.

    A group that is tied to no named bus is called after its lowest bus. No name depends on the
    order of the buses or of the ties.
    """
    names = [named.get(bus, "") for bus in ids]
    inner, offered = [], defaultdict(list)
    for one, other in ties:
        if not (names[one] or names[other]):
            inner.append((one, other))
        else:
            offered[other if names[one] else one].append(names[one] or names[other])
    groups = {
        min((len(ids[bus]), ids[bus]) for bus in group): group
        for group in _groups(len(ids), inner)
        if not names[group[0]]
    }
    taken = set(names)
    for (_, lowest), group in sorted(groups.items()):
        name = min((name for bus in group for name in offered.get(bus, ())), default="")
        if not name:
            name = bus_title(lowest)
            while name in taken:
                name += "*"
            taken.add(name)
        for bus in group:
            names[bus] = name
    return tuple(names)


def _groups(size: int, ties: Iterable[tuple[int, int]]) -> Iterator[list[int]]:
    group_of = [[bus] for bus in range(size)]
    for one, other in ties:
        if group_of[one] is not group_of[other]:
            small, large = sorted((group_of[one], group_of[other]), key=len)
            large.extend(small)
            for bus in small:
                group_of[bus] = large
    return (group for bus, group in enumerate(group_of) if group[0] == bus)
