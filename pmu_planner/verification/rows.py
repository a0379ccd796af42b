"""Rows that every plan meets. Each is made here, or passes a test here.

More equipment never hurts. So if the checker rejects all that lies outside a set of columns, every
plan has one of them. For a fort that test is short: take every other bus as known, and see that
the rule cannot enter.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain

from pmu_planner.clock import Clock
from pmu_planner.electrical import needed_errors, within_target
from pmu_planner.errors import listing
from pmu_planner.model import Failure, Outage
from pmu_planner.observability import Inference, Observation, Scenarios, Topology, shortfalls
from pmu_planner.verification.columns import Column, Columns, Row
from pmu_planner.verification.hints import Failed, FortHint, Hint


class Rows(list[Row]):
    def __init__(self, columns: Columns, clock: Clock) -> None:
        super().__init__(columns.rows)
        self._columns, self._clock = columns, clock
        self._problem, self._grid = problem, grid = columns.problem, columns.grid
        self._inference = Inference(grid, problem.rule, problem.zero_injection, problem.meters)
        self._topology = Topology(self._inference)
        self._required, self._protected = problem.required, problem.protected
        self._known: set[tuple[frozenset[int], int]] = set()
        self._assignments: dict[tuple[str, int], int] = {}
        self._uses: dict[str, Row] = {}
        for element in problem.required_elements:
            # A PMU at one of its buses, or for a tie a reading of that circuit.
            readers = chain(*map(columns.readers.__getitem__, grid.indices(element.buses)))
            meeting = [column for column, circuit in readers if circuit == element.branch]
            self._cover(meeting, 1, f"The siting rules ask for a PMU on {element.name}")

    def consider(self, hint: Hint) -> None:
        """Add whatever is true of a hint."""
        if not isinstance(hint, FortHint):
            row = {self._columns.number[item] for item in hint.items & self._columns.number.keys()}
            if self._is_rejected(set(range(len(self._columns))) - row):
                self._cover(row, 1, "The checker rejects all other equipment together")
        elif outage := self._outage(hint.failed):
            if fort := self._fort_in(hint.buses, outage):
                self._add_fort(fort, outage)
            if fort != hint.buses and outage is _INTACT:
                self._add_first_observed(hint.buses)

    def cut_off(self, chosen: set[int]) -> bool:
        """Add rows that these columns miss. False if the checker has nothing against them."""
        if not self._is_rejected(chosen):
            return False
        before = len(self)
        for dark, outage in self._dark_sets(chosen):
            for fort in self._small_forts(dark, outage):
                self._add_fort(fort, outage)
        if len(self) == before:
            rejected, row = set(chosen), list[int]()
            others = [n for n, one in enumerate(self._columns) if one.item and n not in chosen]
            self._grow(rejected, others, row)
            self._cover(row, 1, "The checker rejects all other equipment together")
        return True

    def _is_rejected(self, chosen: Collection[int]) -> bool:
        """Whatever the limits on equipment, which the columns' own rows keep."""
        problem, devices = self._problem, self._problem.devices(self._columns.devices(chosen))
        target = problem.max_error
        if target and not within_target(needed_errors(problem, devices).max(), target):
            return True
        return any(shortfalls(Observation(problem, devices)))

    def _grow(self, rejected: set[int], others: list[int], row: list[int]) -> None:
        """Add to a rejected set what leaves it rejected, by halves. The rest goes to the row."""
        if self._clock.expired():
            row += others
        elif self._is_rejected(rejected.union(others)):
            rejected.update(others)
        elif half := len(others) // 2:
            self._grow(rejected, others[:half], row)
            self._grow(rejected, others[half:], row)
        else:
            row += others

    def _outage(self, failed: Failed) -> Outage | None:
        """None unless the problem asks to survive it."""
        if failed is None:
            return _INTACT
        (kind, number), grid = failed, self._grid
        if kind is Failure.PMU_LOSS or kind not in self._problem.failure_kinds:
            return None
        if kind is not Failure.BRANCH_OUTAGE:
            outage = self._problem.outages(kind)[number]
            return outage._replace(name=f"after the {kind.noun} {outage.name}")
        if tuple(sorted(grid.ends[number])) in grid.splitting_edges:
            return None
        ends = " to ".join(grid.ids_of(grid.ends[number]))
        return Outage(f"after the outage of a circuit {ends}", frozenset([number]))

    def _needed(self, buses: Collection[int], outage: Outage) -> list[int]:
        needed = self._required if outage is _INTACT else self._protected
        return [bus for bus in buses if needed[bus] and bus not in outage.excused]

    def _fort_in(self, buses: Collection[int], outage: Outage) -> set[int]:
        """What stays dark of these buses when all others are known, if that holds a needed one."""
        dark, topology = set(buses), self._topology
        with topology.without(outage.circuits):
            for _ in self._inference.steps(dark, topology.neighbours, topology.flows):
                pass
        return dark if self._needed(dark, outage) else set()

    def _measuring(self, buses: Collection[int], outage: Outage) -> set[int]:
        columns = self._columns
        readers = chain.from_iterable(map(columns.readers.__getitem__, buses))
        return {
            column
            for column, circuit in readers
            if circuit not in outage.circuits and columns.pmu_of(column)[0] not in outage.silent
        }

    def _add_fort(self, fort: set[int], outage: Outage) -> None:
        """Only a measurement gets into a fort. If a PMU may be lost, two PMUs must measure it."""
        row, reason = self._measuring(fort, outage), f"Fort {self._names(fort)}, {outage.name}"
        may_lose = outage is _INTACT and Failure.PMU_LOSS in self._problem.survive
        if not (may_lose and self._protected[list(fort)].any()):
            return self._cover(row, 1, reason)
        self._cover(row, 2, reason := f"Fort {self._names(fort)}, after the loss of a PMU")
        by_pmu = defaultdict(set)
        for column in row:
            by_pmu[self._columns.pmu_of(column)].add(column)
        for (bus, _), own in by_pmu.items():
            if len(own) > 1:  # Two wires of one PMU would meet the row above.
                self._cover(row - own, 1, f"{reason} at bus {self._grid.ids[bus]}")
        return None

    def _add_first_observed(self, buses: frozenset[int]) -> None:
        """A row for buses that are no fort, with columns for "this equation reveals that bus".

        Some bus of them is observed first. It is measured, or revealed by an equation that holds no
        other of them. Equations that are solved together have no order, so there this holds only
        for single buses: each that is inferred can be matched to an equation of its own.
        """
        if not self._needed(buses, _INTACT) or (self._inference.joint and len(buses) > 1):
            return
        row = self._measuring(buses, _INTACT)
        for bus in sorted(buses):
            for equation, members in self._equations_for(bus):
                if len(buses.intersection(members)) == 1:
                    row.add(self._assignment(equation, bus))
        self._cover(row, 1, f"One of the buses {self._names(buses)} is observed first")

    def _equations_for(self, bus: int) -> Iterator[tuple[str, tuple[int, ...]]]:
        """Those that could reveal it, each with a name and its buses."""
        inference, grid = self._inference, self._grid
        itself = [bus] if inference.reveals_itself and grid.neighbours[bus] else []
        for centre in filter(inference.equations.__contains__, [*itself, *grid.neighbours[bus]]):
            yield f"injection_{grid.ids[centre]}", (centre, *grid.neighbours[centre])
        for circuit in sorted(inference.metered.intersection(grid.branches_at[bus])):
            yield f"flow_{circuit + 1}", grid.ends[circuit]

    def _assignment(self, equation: str, bus: int) -> int:
        if equation not in self._uses:
            self._uses[equation] = Row({}, -1, "An equation reveals one bus at most")
            self.append(self._uses[equation])
        if (equation, bus) not in self._assignments:
            column = self._columns.add(Column(f"{equation}_reveals_{self._grid.ids[bus]}"))
            self._assignments[equation, bus], self._uses[equation].terms[column] = column, -1
        return self._assignments[equation, bus]

    def _cover(self, columns: Collection[int], demand: int, reason: str) -> None:
        if (key := (frozenset(columns), demand)) not in self._known:
            self._known.add(key)
            self.append(Row(dict.fromkeys(sorted(columns), 1), demand, reason))

    def _names(self, buses: Collection[int]) -> str:
        return listing(self._grid.ids_of(buses), len(buses))

    # The rest only looks for forts. `_fort_in` tests each one.

    def _dark_sets(self, chosen: set[int]) -> Iterator[tuple[set[int], Outage]]:
        observation = Observation(self._problem, self._columns.devices(chosen))
        if not observation.observable:
            yield observation.dark_indices, _INTACT
            return
        scenarios = Scenarios(observation, kinds := self._problem.failure_kinds)
        for scenario in chain.from_iterable(map(scenarios.suspects, kinds)):
            if not self._clock.expired() and scenarios.missed(scenario):
                is_loss = scenario.failure is Failure.PMU_LOSS
                outage = self._outage(None if is_loss else (scenario.failure, scenario.part))
                yield observation.dark_indices | scenarios.blinded(scenario), outage or _INTACT

    def _small_forts(self, dark: set[int], outage: Outage) -> Iterator[set[int]]:
        """Widen a ball of dark buses until it holds a fort, then take out what that can spare."""
        neighbours, seen = self._grid.neighbours, set[int]()
        for seed in self._needed(sorted(dark), outage):
            if seed in seen or self._clock.expired():
                continue
            ball, size = {seed}, 0
            while not (fort := self._fort_in(ball & dark, outage)) and size < len(ball):
                size = len(ball)
                ball.update(*map(neighbours.__getitem__, list(ball)))
            for bus in sorted(fort):
                if bus in fort and not self._clock.expired():
                    fort = self._fort_in(fort - {bus}, outage) or fort
            seen |= fort
            if fort:
                yield fort


_INTACT = Outage("with nothing failed")
