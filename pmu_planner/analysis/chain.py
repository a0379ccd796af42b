"""The chain that observes a bus: every measurement and inference that its voltage relies on."""

from dataclasses import dataclass
from typing import NamedTuple

from pmu_planner.display import Result
from pmu_planner.model import BusName
from pmu_planner.observability import How, Observation, Placed, examined
from pmu_planner.table import Table
from pmu_planner.wording import bus_title, buses, counted, the_bus


class Link(NamedTuple):
    bus: str
    step: int
    how: How
    by: str
    """The bus of the PMU that measures this one, or of the equation that reveals it."""
    needs: tuple[str, ...]
    """The buses whose voltages this link uses."""

    def __str__(self) -> str:
        if self.how is How.PMU:
            return f"{bus_title(self.bus)} has a PMU."
        if self.how is How.DOMINATION:
            return (
                f"{bus_title(self.bus)} is measured by the neighbouring PMU at {the_bus(self.by)}."
            )
        if self.how is How.FLOW:
            return f"{bus_title(self.bus)} follows from the metered flow to {the_bus(self.by)}."
        source = f"the current balance at {the_bus(self.by)}"
        if self.how is How.JOINT:
            shared = f"which it shares with {buses(self.needs)}"
            return f"{bus_title(self.bus)} is solved jointly, from {source}, {shared}."
        return f"{bus_title(self.bus)} follows from {source}, given {buses(self.needs)}."


@dataclass(frozen=True, repr=False)
class Chain(Result):
    bus: str
    links: tuple[Link, ...]
    """All that the bus relies on, in order of step, and its own link last. Empty if unobserved."""
    path: tuple[Link, ...]
    """The longest line through the links, from a PMU to the bus."""

    @property
    def pmus(self) -> tuple[str, ...]:
        return tuple(link.bus for link in self.links if link.how is How.PMU)

    @property
    def summary(self) -> str:
        if not self.links:
            return f"{bus_title(self.bus)} is not observed."
        own = self.links[-1]
        if own.how in (How.PMU, How.DOMINATION):
            return str(own)
        others = counted(len(self.links) - 1, "other bus")
        pmus = f"{'PMU' if len(self.pmus) == 1 else 'PMUs'} at {buses(self.pmus)}"
        return f"{own} It is observed in step {own.step}, and relies on {others} and the {pmus}."

    def table(self) -> Table:
        columns = ("step", "bus", "how", "by", "needs", "reason")
        rows = [
            (link.step, link.bus, link.how.value, link.by, link.needs, str(link))
            for link in self.links
        ]
        return Table(f"How {the_bus(self.bus)} is observed", columns, rows, self.summary)


def observation_chain(observation: Observation | Placed, bus: BusName) -> Chain:
    """Trace a bus back to the PMUs of a plan or an observation, by the chain of fewest steps."""
    if not isinstance(observation, Observation):
        observation = Observation(*examined(observation, None))
    grid = observation.problem.grid
    target = grid.bus(bus).id
    if target not in observation:
        return Chain(target, (), ())
    links = {target: _link(observation, target)}
    waiting = [target]
    for one in waiting:
        for needed in links[one].needs:
            if needed not in links:
                links[needed] = _link(observation, needed)
                waiting.append(needed)
    in_order = sorted(map(links.__getitem__, grid.in_order(links)), key=lambda link: link.step)
    others = [link for link in in_order if link.bus != target]
    return Chain(target, (*others, links[target]), _longest_line(links, target))


def _link(observation: Observation, bus: str) -> Link:
    grid = observation.problem.grid
    step, by, how = observation[bus]
    if how is How.PMU:
        return Link(bus, step, how, by, ())
    if how in (How.DOMINATION, How.FLOW):
        return Link(bus, step, how, by, (by,))
    centre = grid.index(by)
    tied = observation.inference.flows.get(grid.index(bus), ()) if how is How.JOINT else ()
    sharing = grid.ids_of({centre, *grid.neighbours[centre], *tied})
    return Link(bus, step, how, by, tuple(other for other in sharing if other != bus))


def _longest_line(links: dict[str, Link], target: str) -> tuple[Link, ...]:
    line = [links[target]]
    while line[-1].how is not How.PMU:
        last = line[-1]
        line.extend(_way_back(links, last))
        if line[-1] is last:
            break
    return tuple(reversed(line))


def _way_back(links: dict[str, Link], start: Link) -> list[Link]:
    """The links from `start` to an earlier step, passing through buses solved together with it."""
    ways: dict[str, list[Link]] = {start.bus: []}
    together = [start]
    for link in together:
        needed = [links[bus] for bus in link.needs]
        if earlier := [one for one in needed if one.step < start.step]:
            return [*ways[link.bus], max(earlier, key=lambda one: (one.step, one.bus == link.by))]
        for one in needed:
            if one.bus not in ways:
                ways[one.bus] = [*ways[link.bus], one]
                together.append(one)
    return []
