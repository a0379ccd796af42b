"""From the forts that a selection misses to rows."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pmu_planner.arrays import Ragged
from pmu_planner.forts import FortFinder, Forts, Incidence, ObservedSet
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows


class FortSearch:
    """One observed set of an instance, with the means to turn its forts into rows."""

    def __init__(self, instance: Instance, incidence: Incidence | None = None) -> None:
        self.instance = instance
        self.observed = ObservedSet(incidence or instance.incidence)
        self.finder = FortFinder(self.observed, instance.failures.table)

    @cached_property
    def after_failure(self) -> "FortSearch":
        """The search in which only the buses count that must stay observed through failures."""
        instance = self.instance
        if not instance.problem.excused:
            return self
        return FortSearch(instance, replace(instance.incidence, required=instance.protected))

    def rows(self, forts: Forts) -> Rows:
        """A fort that only an outage makes needs one PMU: no second failure is planned for."""
        instance, failures = self.instance, self.instance.failures
        columns, causes, demands = forts.rows, forts.failures, np.ones(len(forts.rows), np.int64)
        if failures.losses:
            is_protected = forts.members.sums(instance.protected) > 0
            demands += (causes < failures.losses) & is_protected
        if failures.cases:
            homes = instance.columns.buses[columns.items]
            columns = columns.keep(~failures.silences(causes[columns.owners], homes))
        rows = [Rows(columns, demands, forts.members, causes)]
        if failures.losses and instance.choices.has_pools:
            # Two wires of one PMU would meet such a row, so ask also for a column of another.
            lost = instance.columns.owners[columns.items] == causes[columns.owners]
            others = Rows(columns.keep(~lost), np.ones_like(demands), forts.members, causes)
            rows.append(others.select((demands > 1) & (columns.sizes - others.columns.sizes > 1)))
        if failures and instance.choices.has_pools:
            rows.append(self._once_for_each_pmu(rows[0]))
        if failures.substations:
            rows.append(self._without_each_substation(forts))
        return Rows.join(rows)

    def _once_for_each_pmu(self, rows: Rows) -> Rows:
        """Each row again, with a PMU in place of its wires wherever it has several there.

        Otherwise a fraction of one PMU would count once for each of them in the relaxation.
        """
        lists = rows.columns
        pmus = self.instance.columns.owners[lists.items]
        _, places, counts = np.unique(
            lists.owners * self.instance.columns.pmus + pmus,
            return_inverse=True,
            return_counts=True,
        )
        columns = np.where(counts[places] > 1, pmus, lists.items)
        shorter = Ragged.sets(lists.owners, columns, len(lists))
        return rows._replace(columns=shorter).select(shorter.sizes < lists.sizes)

    def _without_each_substation(self, forts: Forts) -> Rows:
        """A fort of the whole grid is one whichever substation is lost, so give all those rows."""
        instance, failures = self.instance, self.instance.failures
        first, last = failures.first_case, failures.first_case + failures.substations
        causes = forts.failures
        forts = forts.select((causes < failures.losses) | ((first <= causes) & (causes < last)))
        silent = failures.silent.take(np.arange(failures.substations))
        loss_of = np.empty(len(silent.items), np.int64)
        loss_of[silent.items] = first + silent.owners
        homes = loss_of[instance.columns.buses[forts.rows.items]]
        losses = Ragged.sets(forts.rows.owners, homes, len(forts.rows))
        losses = losses.keep(losses.items != forts.failures[losses.owners])
        losses = losses.keep((losses.sizes <= instance.tuning.most_substations)[losses.owners])
        columns, members = forts.rows.take(losses.owners), forts.members.take(losses.owners)
        kept = loss_of[instance.columns.buses[columns.items]] != losses.items[columns.owners]
        rows = Rows(columns.keep(kept), np.ones_like(losses.items), members, losses.items)
        beyond = members.keep(loss_of[members.items] != losses.items[members.owners])
        return rows.select(beyond.sums(instance.protected) > 0)
