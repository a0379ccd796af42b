"""The edges of a graph that lie on no cycle."""

from collections.abc import Iterator, Sequence


def bridges(neighbours: Sequence[Sequence[int]]) -> Iterator[tuple[int, int]]:
    """Tarjan's method: a tree edge is one if no other edge leaves the subtree below it.

    NetworkX takes seconds on the largest grids, in which no time limit would be seen.
    """
    size = len(neighbours)
    parents, numbers, order = [-1] * size, [-1] * size, list[int]()
    stack = list(range(size))
    while stack:
        if numbers[bus := stack.pop()] < 0:
            numbers[bus] = len(order)
            order.append(bus)
            for near in neighbours[bus]:
                if numbers[near] < 0:
                    parents[near] = bus
                    stack.append(near)
    earliest = numbers.copy()
    for bus in reversed(order):
        parent = parents[bus]
        for near in neighbours[bus]:
            if near != parent and earliest[near] < earliest[bus]:
                earliest[bus] = earliest[near]
        if parent >= 0 and earliest[bus] == numbers[bus]:
            yield (parent, bus) if parent < bus else (bus, parent)
