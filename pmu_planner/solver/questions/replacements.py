"""The sites at which a PMU could do the work of another, while the rest stay as they are."""

import numpy as np

from pmu_planner.arrays import NONE, Mask
from pmu_planner.clock import Clock
from pmu_planner.model import Device
from pmu_planner.plan import Plan
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run


class Replacements:
    """For a plan of `instance`'s problem, less the PMUs at a bus that this problem forbids."""

    def __init__(self, instance: Instance, rest: Plan, count: int, clock: Clock) -> None:
        self._instance, self._count, self._clock = instance, count, clock
        self._engine = RowGeneration(instance, 0, None)
        self._rest = instance.choices.within(instance.selection_of(rest))
        size = len(instance.incidence.required)
        self._untried = (instance.choices.allowed & ~self._rest)[:size]

    def find(self) -> list[tuple[Device, ...]] | None:
        """The PMUs that would stand at each such site. None if time runs out."""
        found = []
        if self._rule_out(self._rest):
            return []
        while self._untried.any() and not self._clock.expired():
            bus = int(self._untried.argmax())
            self._untried[bus] = False
            if (selection := self._with_pmus_at(bus)) is not None:
                name = self._instance.problem.grid.ids[bus]
                found.append(
                    tuple(d for d in self._instance.placement_of(selection) if d.bus == name)
                )
        return None if self._clock.expired() else found

    def _rule_out(self, selection: Mask) -> bool:
        """Whether the selection works. A replacement must stand in every row that it misses."""
        separation = self._engine.separator.examine(selection, self._clock)
        if separation is None or separation.complete:
            return separation is not None
        rows = separation.rows
        short = rows.select(rows.columns.sums(selection) < rows.demands)
        sites = self._instance.buses_of(short.columns)
        self._untried &= np.bincount(sites.items, minlength=len(self._untried)) == len(sites)
        return False

    def _with_pmus_at(self, bus: int) -> Mask | None:
        instance, columns = self._instance, self._instance.columns
        pmus, wires = np.zeros_like(self._rest), np.zeros_like(self._rest)
        pmus[np.flatnonzero(columns.buses[: columns.pmus] == bus)[: self._count]] = True
        wires[: len(columns)] = (columns.circuits != NONE) & pmus[columns.parents]
        if not self._rule_out(self._rest | pmus | wires):
            return None
        if not wires.any():
            return self._rest | pmus
        wires[instance.assignments.first :] = True
        run = Run(
            instance, self._clock, choices=instance.choices.narrowed(self._rest | pmus, wires)
        )
        self._engine.optimise(run)
        return run.best if run.found else None
