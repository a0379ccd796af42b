"""From the forts that a selection misses to rows."""

import numpy as np

from pmu_planner.forts import FortFinder, Forts, ObservedSet
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows


class FortSearch:
    """One observed set of an instance, with the context to turn its forts into rows."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.observed = ObservedSet(instance.incidence)
        self.finder = FortFinder(self.observed, instance.failures.table)

    def rows(self, forts: Forts) -> Rows:
        """A fort that only an outage makes needs one PMU: no second failure is planned for."""
        failures = self.instance.failures
        demands = np.where(forts.failures >= failures.losses, 1, failures.demand)
        rows = Rows(forts.rows, demands, forts.members)
        if not (failures.losses and self.instance.choices.has_pools):
            return rows
        # Two wires of one PMU would meet such a row, so ask also for a column of another.
        lost = self.instance.columns.owners[forts.rows.items] == forts.failures[forts.rows.owners]
        others = Rows(forts.rows.keep(~lost), np.ones_like(demands), forts.members)
        return Rows.join([rows, others.select(forts.rows.sizes - others.columns.sizes > 1)])
