"""What the statements of one case take out of the grid.

The file's buses that closed switches join are *sections* of one bus of the grid. A case may take
sections away from that bus, but cannot make two buses of it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from pmu_planner.errors import InputError
from pmu_planner.formats.contingencies.equipment import Equipment
from pmu_planner.formats.contingencies.statements import Says, Statement
from pmu_planner.model import Grid, SourceBranch
from pmu_planner.model.choices import ElementKind
from pmu_planner.model.contingencies import Element
from pmu_planner.wording import the_bus

_IDLE = "Out of service already"
_WITHIN = (
    "Opening a switch or a branch within merged buses separates no circuits, and changes nothing"
)
_SECTION = (
    "Where a case disconnects one of several merged buses, it takes that bus's circuits and all "
    "their PMUs, and the others must stay observed"
)
_MERGED = "A bus is disconnected together with all that closed switches join to it"
_SHARED_ID = "Where circuits share their buses and id, the first that is still closed is opened"
_LOST_ID = "The study was saved without circuit ids, so the only circuit in service is opened"


class Switching:
    def __init__(self, equipment: Equipment, remark: Callable[[str, Statement], None]) -> None:
        self._equipment, self._grid, self._remark = equipment, equipment.grid, remark
        self._out: dict[int, None] = {}
        """Places in the grid's branches."""
        self._opened: list[SourceBranch] = []
        self._disconnected: set[str] = set()
        self._touched: dict[str, Statement] = {}
        """The grid's buses that lose a section or a switch, each with the first such statement."""

    def apply(self, statement: Statement) -> None:
        if statement.says is Says.NAMED_BRANCH:
            self._out |= dict.fromkeys(self._equipment.named(statement.names[0]))
            return
        ends = list(map(self._equipment.bus, statement.names))
        if statement.says is Says.BUS:
            self._disconnect(ends[0], statement)
        elif len(set(ends)) < len(ends):
            raise InputError("the branch has the same bus at two ends.")
        else:
            self._open(ends, statement)

    def _disconnect(self, section: str, statement: Statement) -> None:
        if not self._grid.has_id(section):
            self._remark(_IDLE, statement)
            return
        bus = self._grid.bus(section)
        self._touched.setdefault(bus.id, statement)
        self._disconnected.add(section)
        if self._equipment.has_ids:
            self._out |= dict.fromkeys(self._circuits_at(section))
        elif bus.aliases:
            self._disconnected.update((bus.id, *bus.aliases))
            self._remark(_MERGED, statement)

    def _open(self, ends: list[str], statement: Statement) -> None:
        found = self._equipment.branches(ends, statement.circuit)
        if len(found) > 1:
            self._remark(_SHARED_ID, statement)
            found = [one for one in found if self._is_closed(one)] or found
        branch, places = found[0], found[0].live
        guessed = self._equipment.lost_ids and len(ends) == 2
        if guessed and self._grid.branches[places[0]].name.upper() != statement.circuit:
            self._remark(_LOST_ID, statement)
        if statement.winding is not None and places:
            places = self._winding(branch, ends[statement.winding], statement)
        if branch.within_bus:
            self._opened.append(branch)
            for end in ends:
                self._touched.setdefault(self._grid.bus(end).id, statement)
        elif not places:
            self._remark(_IDLE, statement)
        self._out |= dict.fromkeys(places)

    def _is_closed(self, branch: SourceBranch) -> bool:
        if branch.within_bus:
            return not any(branch is other for other in self._opened)
        return any(place not in self._out for place in branch.live)

    def _winding(self, branch: SourceBranch, bus: str, statement: Statement) -> list[int]:
        homes = list(map(self._grid.matches, branch.ends))
        at = branch.ends.index(bus) if bus in branch.ends else homes.index(self._grid.matches(bus))
        if statement.by_number and at != statement.winding:
            raise InputError(
                "the transformer has its buses in another order, so it is not clear which "
                "winding is meant. "
                "Write OPEN THREEWINDING AT BUS, with that winding's bus first."
            )
        return [] if (place := branch.places[at]) is None else [place]

    def _circuits_at(self, section: str) -> Iterator[int]:
        for branch in self._equipment.at(section):
            if len(branch.ends) == 3 and branch.places:
                place = branch.places[branch.ends.index(section)]
                yield from () if place is None else (place,)
            elif len(branch.places) == 1:
                yield from branch.live

    def elements(self, fault: Callable[[str, Statement], None]) -> list[Element]:
        """Call this once, after the last statement."""
        grid, elements, gone = self._grid, [], set[int]()
        for name, statement in self._touched.items():
            sections = (name, *grid.bus(name).aliases)
            if self._disconnected.issuperset(sections):
                elements.append(Element(ElementKind.BUS, name))
                gone.update(grid.branches_at[grid.index(name)])
                continue
            before = len(self._out)
            if not self._stays_one_bus(name, sections):
                fault(
                    f"this splits {the_bus(name)}, where closed switches merge several buses, "
                    "and a case cannot split a bus. Open the circuits that it cuts off, or plan "
                    "a grid with the switch open.",
                    statement,
                )
            elif not self._disconnected.isdisjoint(sections):
                elements.append(Element(ElementKind.PMU, name))
                self._remark(_SECTION, statement)
            elif len(self._out) == before:
                self._remark(_WITHIN, statement)
        return elements + [_branch(grid, place) for place in self._out if place not in gone]

    def _stays_one_bus(self, name: str, sections: tuple[str, ...]) -> bool:
        """Whether current passes through at most one piece. If so, the others' circuits are out."""
        own = {place for one in sections for place in self._circuits_at(one)}
        if own != set(self._grid.branches_at[self._grid.index(name)]):
            return False  # A substation's open breakers have moved circuits to or from this bus.
        left = [one for one in sections if one not in self._disconnected]
        piece_of = {one: [one] for one in left}
        links = [
            branch
            for one in left
            for branch in self._equipment.at(one)
            if branch.within_bus and self._is_closed(branch) and {*branch.ends} <= piece_of.keys()
        ]
        for one, other in (link.ends for link in links if link.within_bus == "switch"):
            if piece_of[one] is not piece_of[other]:
                small, large = sorted((piece_of[one], piece_of[other]), key=len)
                large += small
                piece_of |= dict.fromkeys(small, large)
        if any(piece_of[link.ends[0]] is not piece_of[link.ends[1]] for link in links):
            return False
        circuits: defaultdict[str, list[int]] = defaultdict(list)
        for one in left:
            circuits[piece_of[one][0]] += (
                at for at in self._circuits_at(one) if at not in self._out
            )
        *others, main = sorted(circuits.values(), key=len)
        # A single circuit carries no current, unless it may feed a load or a plant there.
        most = 1 if self._grid.bus(name).zero_injection and len(main) > 1 else 0
        self._out |= dict.fromkeys(place for piece in others for place in piece)
        return all(len(piece) <= most for piece in others)


def _branch(grid: Grid, place: int) -> Element:
    near, far = sorted(grid.ends[place])
    number = grid.branches_between(near, far).index(place) + 1
    return Element(ElementKind.BRANCH, grid.ids[near], grid.ids[far], number)
