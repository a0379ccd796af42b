"""Which buses stand in one substation, where the grid's source does not say."""

from collections.abc import Iterable, Iterator, Mapping, Sequence


def substation_names(
    ids: Sequence[str], ties: Iterable[tuple[int, int]], named: Mapping[str, str]
) -> tuple[str, ...]:
    """Each bus's substation: its own if it is `named`, else that of the buses tied to it.

    A group in which no bus has a name is called after its lowest bus. No name depends on the
    order of the buses or of the ties.
    """
    names = [named.get(bus, "") for bus in ids]
    taken = set(names)
    for group in _groups(len(ids), ties):
        name = min(filter(None, map(names.__getitem__, group)), default="")
        if not name:
            name = f"Bus {min((len(ids[bus]), ids[bus]) for bus in group)[1]}"
            while name in taken:
                name += "*"
            taken.add(name)
        for bus in group:
            names[bus] = names[bus] or name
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
