"""The parts of a grid as the Structure screen lists and explains them. Knows no Streamlit."""

from typing import NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import Failure, Problem
from pmu_planner.structure import JunctionPath, SpecialNeighbourhood, junction_partition
from pmu_planner.structure.demands import Demands, needs_spare
from pmu_planner.structure.special import special_among
from pmu_planner.table import Table
from pmu_planner.wording import buses as named_buses
from pmu_planner.wording import counted

SHAPES = {"I": "two spurs", "II": "a loop", "III": "two parallel paths"}
_PATH_TITLES = {
    "spur": "a spur on junction",
    "loop": "a loop on junction",
    "link": "a link between junctions",
    "island": "an island without a junction",
}
_NUMBERS = {1: "a PMU", 2: "at least two PMUs", 3: "at least three PMUs"}


class Part(NamedTuple):
    """A core of buses, with the neighbours that make up its closed neighbourhood."""

    title: str
    core: tuple[str, ...]
    rim: tuple[str, ...]

    @property
    def buses(self) -> tuple[str, ...]:
        return self.core + self.rim


class Listing(NamedTuple):
    """Parts of one kind, with a table row for each."""

    parts: list[Part]
    table: Table

    def part_at(self, bus: str | None) -> Part | None:
        """The part with this bus in its core, or else on its rim."""
        holding = (part for part in self.parts if bus in part.core)
        touching = (part for part in self.parts if bus in part.rim)
        return (next(holding, None) or next(touching, None)) if bus else None


class Survey:
    """One problem's study area, taken apart. What a part forces depends on its rule and meters."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._demands = Demands(problem)
        junctions, paths = junction_partition(problem.grid)
        specials, beyond = special_among(problem.grid, paths), problem.scope.outside.ids
        self.specials = [one for one in specials if not beyond.issuperset(one.fort)]
        self.forcing = [bool(self._demands.of(one.buses).needed) for one in self.specials]
        self.junctions = self._list_junctions(tuple(b for b in junctions if b not in beyond))
        self.paths = _list_paths(tuple(p for p in paths if not beyond.issuperset(p.buses)))

    def part_at(self, bus: str | None) -> Part | None:
        """The special neighbourhood that holds this bus, or else its junction or path."""
        every = (part for kind in (self.junctions, self.paths) for part in kind.parts)
        return self.forts().part_at(bus) or next((one for one in every if bus in one.core), None)

    def forts(self, types: tuple[str, ...] = tuple(SHAPES)) -> Listing:
        pairs = zip(self.specials, self.forcing, strict=True)
        chosen = [(special, forcing) for special, forcing in pairs if special.type in types]
        rows = [
            (one.type, one.junctions, "yes" if forcing else "no", one.fort)
            for one, forcing in chosen
        ]
        columns = ("type", "junctions", "forces_a_pmu", "path_buses")
        return Listing([_fort(one) for one, _ in chosen], Table("Special forts", columns, rows))

    def _list_junctions(self, junctions: tuple[str, ...]) -> Listing:
        grid, parts, rows = self.problem.grid, [], []
        for index in grid.indices(junctions):
            bus, around = grid.buses[index], grid.ids_of(grid.neighbours[index])
            parts.append(
                Part(f"Junction {bus.id} and its {len(around)} neighbours", (bus.id,), around)
            )
            rows.append((bus.id, bus.name, bus.kv, len(around)))
        return Listing(parts, Table("Junctions", ("bus", "name", "kv", "neighbours"), rows))

    def forces(self, part: Part) -> str:
        """One sentence on what a part forces, under the problem's rule."""
        problem = self.problem
        dark, needed, buses = self._demands.of(part.buses)
        if needed:
            return self._demand_text(buses, needed)
        when = " while nothing has failed" * bool(problem.failure_kinds)
        if problem.channels is not None or problem.area or problem.siting_rules:
            return (
                f"The topology alone requires no PMU here{when}. A limit on channels, the "
                "edge of the "
                "study area or a siting rule may still require one."
            )
        if dark:
            return (
                f"No PMU is required here{when}: PMUs elsewhere could observe all of it except "
                f"{listing(dark)}, where no observing is needed."
            )
        return (
            f"Under this rule no PMU is required here{when}: PMUs elsewhere could "
            "observe all of it."
        )

    def _demand_text(self, buses: tuple[str, ...], needed: tuple[str, ...]) -> str:
        problem, one_will_do = self.problem, self._demands.one_will_do
        least, why = (1, "") if one_will_do(buses, needed) else (2, ", and one here is not enough")
        if needs_spare(problem, needed):
            if Failure.PMU_LOSS in problem.survive:
                protected = [bus for bus in needed if bus not in problem.excused]
                least = 2 if least == 1 or one_will_do(buses, protected) else 3
                why += ", since any one may be lost"
            else:
                least, why = 2, f"{why}, since any one substation may be lost"
        return (
            f"Every plan needs {_NUMBERS[least]} {'among' if len(buses) > 1 else 'at'} "
            f"{named_buses(buses)}: no PMU elsewhere can observe {listing(needed)}{why}."
        )


def _fort(special: SpecialNeighbourhood) -> Part:
    place = "between junctions" if special.type == "III" else "on junction"
    title = f"Type {special.type}: {SHAPES[special.type]} {place} {listing(special.junctions)}"
    return Part(title, special.fort, special.junctions)


def _list_paths(paths: tuple[JunctionPath, ...]) -> Listing:
    parts, rows = [], []
    for path in paths:
        ends = tuple(dict.fromkeys(path.ends))
        title = f"{counted(len(path.buses), 'bus')} on {_PATH_TITLES[path.kind]} {listing(ends)}"
        parts.append(Part(title.strip(), path.buses, ends))
        rows.append((path.kind.title(), ends, len(path.buses), path.buses))
    return Listing(parts, Table("Junction paths", ("kind", "junctions", "length", "buses"), rows))
