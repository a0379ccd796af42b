"""Finds a grid's buses and branches by the numbers, names and ids that a PSS/E file gives them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from pmu_planner.errors import InputError, listing
from pmu_planner.model import Grid, SourceBranch
from pmu_planner.wording import buses, counted

_KV = re.compile(r"\d{1,4}(?:\.\d*)?|\.\d+")


class Equipment:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        sources = grid.facts.source_branches
        self.has_ids = any(one.id for one in sources)
        self.lost_ids = not self.has_ids and "".join(grid.notes[:1]).startswith("Read as PSS/E")
        """Whether the grid comes from a RAW file, by way of a study that did not keep its ids."""
        self._between: defaultdict[frozenset[str], list[SourceBranch]] = defaultdict(list)
        self._at: defaultdict[str, list[SourceBranch]] = defaultdict(list)
        for one in sources:
            self._between[self._key(one.ends)].append(one)
            for end in one.ends:
                self._at[end].append(one)

    def _key(self, ends: Sequence[str]) -> frozenset[str]:
        """Ids tell apart the circuits of merged buses. Without ids, those all count together."""
        if self.has_ids:
            return frozenset(ends)
        return frozenset(self.grid.bus(end).id if self.grid.has_id(end) else end for end in ends)

    def at(self, bus: str) -> list[SourceBranch]:
        return self._at.get(bus, [])

    def bus(self, text: str) -> str:
        """The id in the grid's source, which may be that of a merged or an idle bus."""
        grid = self.grid
        # A minus sign marks the metered end.
        for number in (text, text.lstrip("-0") if re.fullmatch(r"-?\d+", text) else text):
            if grid.has_id(number) or number in grid.facts.idle_buses:
                return number
        if len(grid.matches(text)) != 1 and len(found := set(self._by_name_and_kv(text))) == 1:
            return found.pop()
        return grid.bus(text).id

    def _by_name_and_kv(self, text: str) -> Iterator[str]:
        """PSS/E's extended name is the name and then the voltage, with or without a space."""
        for cut in range(max(1, len(text) - 9), len(text)):
            if _KV.fullmatch(text, cut):
                for bus in self.grid.matches(text[:cut].strip()):
                    if math.isclose(self.grid.bus(bus).kv or 0, float(text[cut:]), rel_tol=2e-3):
                        yield bus

    def branches(self, ends: Sequence[str], circuit: str) -> list[SourceBranch]:
        """Those with these buses and this id: one, unless the grid's file repeats an id."""
        listed = self._between.get(self._key(ends), [])
        if self.has_ids:
            if found := [one for one in listed if one.id == circuit]:
                return found
            ids = listing(dict.fromkeys(f"'{one.id}'" for one in listed))
            raise self._lacks(ends, circuit, ids and f"Its ids there are {ids}.")
        if len(self._key(ends)) < len(ends):
            raise InputError(
                f"closed switches make one bus of {buses(ends)}, and a case cannot split a bus."
            )
        every = [*self._in_service(ends, listed), *(one for one in listed if not one.places)]
        if self.lost_ids:
            return [self._without_id(every, ends, circuit)]
        if circuit.isdecimal() and 0 < int(circuit) <= len(every):
            return [every[int(circuit) - 1]]
        hint = f"It has no circuit ids, so they count from 1, and it has {len(every)} there."
        raise self._lacks(ends, circuit, hint if every else "")

    def _in_service(self, ends: Sequence[str], listed: list[SourceBranch]) -> list[SourceBranch]:
        grid, ends = self.grid, tuple(ends)
        if (recorded := [one for one in listed if one.places]) or not all(map(grid.has_id, ends)):
            return recorded
        first, *others = indices = grid.indices(ends)
        if len(ends) == 2:
            return [SourceBranch(ends, "", (at,)) for at in grid.branches_between(first, *others)]
        stars = (
            near
            for near in grid.neighbours[first]
            if grid.buses[near].star_point and set(grid.neighbours[near]) == set(indices)
        )
        return [
            SourceBranch(ends, "", tuple(grid.branches_between(star, end)[0] for end in indices))
            for star in stars
        ]

    def _without_id(
        self, every: list[SourceBranch], ends: Sequence[str], circuit: str
    ) -> SourceBranch:
        """The id survives in a star point's, and as the name of a branch that has no other."""
        ids: list[str | None] = []
        for one in every:
            branch = self.grid.branches[one.live[0]]
            name = branch.to_bus.rpartition("-")[2] if len(ends) == 3 else branch.name
            ids.append(name.upper() if 0 < len(name) < 3 else None)
        if circuit in ids or ids == [None]:
            return every[ids.index(circuit) if circuit in ids else 0]
        raise InputError(
            f"circuit '{circuit}' between {buses(ends)} cannot be found in this study, which was "
            "saved without circuit ids and without what is out of service. Open the RAW file "
            "itself, and import the study's sites table."
        )

    def _lacks(self, ends: Sequence[str], circuit: str, hint: str) -> InputError:
        noun = "circuit" if len(ends) == 2 else "three-winding transformer"
        if not hint and any(
            len(one.ends) == 3 and {*ends} < {*one.ends} for one in self.at(ends[0])
        ):
            hint = "A three-winding transformer joins them: give its third bus too."
        lack = f"{self.grid.title} has no {noun} '{circuit}' between {buses(ends)}."
        return InputError(f"{lack} {hint}".strip())

    def named(self, name: str) -> list[int]:
        """The places of the branch, or of the transformer's windings, with this name."""
        places = self._names.get(name.casefold(), [])
        branches = ((at, self.grid.branches[at]) for at in places)
        wholes = {one.to_bus if one.kind == "winding" else at for at, one in branches}
        if len(wholes) != 1:
            raise InputError(
                f"{self.grid.title} has {counted(len(wholes), 'branch')} in service called "
                f"'{name}'. Give its buses and circuit."
            )
        return places

    @cached_property
    def _names(self) -> dict[str, list[int]]:
        names = defaultdict(list)
        for at, branch in enumerate(self.grid.branches):
            if branch.name:
                names[" ".join(branch.name.casefold().split())].append(at)
        return names
