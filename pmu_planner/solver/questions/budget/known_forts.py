"""The forts found so far. A bus can count only if every fort that holds it is met."""

import numpy as np

from pmu_planner.arrays import Mask, mask_of
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import INTACT, Rows
from pmu_planner.solver.questions.budget.fort_evaluator import FortEvaluator


class KnownForts:
    """Each with its required buses, its usable columns, and its demand beyond the fixed ones."""

    def __init__(self, instance: Instance, usable: Mask) -> None:
        self._fixed, self.required = instance.choices.fixed, instance.incidence.required
        self._instance = instance
        self._usable, self._parts, self._seen = usable, list[Rows](), set[bytes]()
        self.evaluator = (
            FortEvaluator(len(usable), len(self.required)) if instance.failures else None
        )

    def __len__(self) -> int:
        return len(self._seen)

    @property
    def rows(self) -> Rows:
        self._parts = [Rows.join(self._parts)]
        return self._parts[0]

    def missed_by(self, selection: Mask) -> Mask:
        forts, missed = self.rows, np.zeros_like(self.required)
        missed[forts.buses.select(forts.columns.sums(selection) < forts.demands).items] = True
        return missed

    def learn(self, forts: Rows) -> None:
        columns, demands, buses, causes = self._for_whom(forts)
        forts = Rows(
            columns.keep(self._usable[columns.items]),
            demands - columns.sums(self._fixed),
            buses.keep(self.required[buses.items]),
            causes,
        )
        new = []
        for at, (row, demand, members, _) in enumerate(zip(*forts, strict=True)):
            key = b"%d %d %b%b" % (
                demand,
                len(row),
                np.sort(row).tobytes(),
                np.sort(members).tobytes(),
            )
            if demand > 0 and key not in self._seen:
                self._seen.add(key)
                new.append(at)
        self._parts.append(forts.select(mask_of(new, forts.size)))
        if self.evaluator:
            self.evaluator.add(self._parts[-1])

    def _for_whom(self, forts: Rows) -> Rows:
        """A row that is there for a failure says nothing of the buses that are excused from it."""
        instance, buses = self._instance, forts.buses
        if not (instance.problem.excused or instance.failures.cases):
            return forts
        causes = forts.causes[buses.owners]
        is_plain = (causes == INTACT) & (forts.demands == 1)[buses.owners]
        stays = instance.protected[buses.items] & ~instance.failures.excuses(causes, buses.items)
        twice = forts.select(forts.demands > 1)
        once = Rows.single(twice.columns, twice.buses)
        return Rows.join([forts._replace(buses=buses.keep(is_plain | stays)), once])
