"""The joint rule: what equations determine when they are solved together."""

from collections.abc import Container, Iterable, Mapping, Sequence

Neighbours = Sequence[Sequence[int]]
Flows = Mapping[int, Sequence[int]]

KNOWN = -1
"""All observed buses as one unknown, which is never solved for: the reference of all voltages."""


def solve_together(
    dark: set[int],
    equations: Container[int],
    neighbours: Neighbours,
    flows: Flows,
    start: list[int],
) -> dict[int, int]:
    """The dark buses that are determined, each with the bus of the equation that is spent on it.

    Buses tied by flow meters are one unknown. Equations fix only differences of voltage, so `k`
    of them say `k` things only if they span more than `k` unknowns, the reference included. Each
    such equation is matched to an unknown, and those are determined that cannot be freed again:
    the others are the underdetermined part of the Dulmage-Mendelsohn decomposition.

    Equations that do not lead to one of the `start` buses must have nothing to say.
    """
    unknown_of = _tied(dark, flows)
    matching = _Matching()
    for centre in _reachable(dark, equations, neighbours, flows, start):
        buses = (centre, *neighbours[centre])
        matching.add(centre, {unknown_of.get(bus, bus) if bus in dark else KNOWN for bus in buses})
    determined = matching.determined()
    tied = {bus: determined[first] for bus, first in unknown_of.items() if first in determined}
    return determined | tied


def _tied(dark: set[int], flows: Flows) -> dict[int, int]:
    """For each dark bus with a flow meter, the first bus that meters tie it to."""
    first_of: dict[int, int] = {}
    for first in sorted(dark & flows.keys()):
        group = [first]
        for bus in group:
            if bus not in first_of:
                first_of[bus] = first
                group += flows[bus]
    return first_of


def _reachable(
    dark: set[int],
    equations: Container[int],
    neighbours: Neighbours,
    flows: Flows,
    start: list[int],
) -> list[int]:
    """The equations with a dark bus that lead, through one another, to where something is known.

    They are found from the dark buses or from the `start`, whichever are fewer.
    """
    if len(dark) <= len(start):
        rim = [
            bus for bus in sorted(dark) if not dark.issuperset(_near(bus, equations, neighbours))
        ]
    else:
        near = (far for bus in sorted(start) for far in _near(bus, equations, neighbours))
        rim = [bus for bus in near if bus in dark]
    seen: set[int] = set()
    centres: dict[int, None] = {}
    for bus in rim:
        if bus in dark and bus not in seen:
            seen.add(bus)
            for centre in (bus, *neighbours[bus]):
                if centre in equations and centre not in centres:
                    centres[centre] = None
                    rim += (centre, *neighbours[centre])
            rim += flows.get(bus, ())
    return list(centres)


def _near(bus: int, equations: Container[int], neighbours: Neighbours) -> Iterable[int]:
    """The buses that share an equation with this one."""
    for centre in (bus, *neighbours[bus]):
        if centre in equations:
            yield centre
            yield from neighbours[centre]


class _Matching:
    def __init__(self) -> None:
        self._unknowns: dict[int, list[int]] = {}
        self._equation_of: dict[int, int] = {}
        self._settled: set[int] = set()
        """Unknowns that are determined already, so that no search need pass them."""

    def add(self, equation: int, unknowns: set[int]) -> None:
        """Match the equation, unless it follows from the earlier ones.

        It does not if two of its unknowns can be freed at once, and the reference is always free.
        """
        self._unknowns[equation] = members = sorted(unknowns)
        first = self._free(members, KNOWN)
        if first is not None and self._free(members, first) is not None:
            self._equation_of[first] = equation

    def _free(self, members: list[int], kept: int) -> int | None:
        """Free one of these unknowns other than `kept`, along an alternating path."""
        came_from: dict[int, int | None] = dict.fromkeys(one for one in members if one != kept)
        reached = list(came_from)
        for unknown in reached:
            if unknown == KNOWN or unknown in self._settled:
                if kept != KNOWN:
                    return KNOWN
            elif unknown in self._equation_of:
                for other in self._unknowns[self._equation_of[unknown]]:
                    if other != kept and other not in came_from:
                        came_from[other] = unknown
                        reached.append(other)
            else:
                while (before := came_from[unknown]) is not None:
                    self._equation_of[unknown] = self._equation_of.pop(before)
                    unknown = before
                return unknown
        if kept == KNOWN:
            self._settled.update(reached)
        return None

    def determined(self) -> dict[int, int]:
        """The matched unknowns from which no alternating path leads to a free one."""
        leaning: dict[int, list[int]] = {}
        for unknown, equation in self._equation_of.items():
            for other in self._unknowns[equation]:
                leaning.setdefault(other, []).append(unknown)
        determined = dict(self._equation_of)
        loose = [one for one in leaning if one != KNOWN and one not in determined]
        for unknown in loose:
            loose += [one for one in leaning[unknown] if determined.pop(one, None) is not None]
        return determined
