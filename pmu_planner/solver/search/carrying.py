"""Rows of one instance, written again in the columns of another for which they hold."""

import numpy as np

from pmu_planner.arrays import NONE
from pmu_planner.solver.encoding.fort_rows import measuring, rows_of
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import INTACT, TARGET, Rows


def carried(rows: Rows, old: Instance, new: Instance) -> Rows:
    """The problems differ only in channels and in the target, which the new one keeps if any."""
    columns = np.arange(len(old.choices.costs))
    is_fort = (rows.causes >= INTACT) & (rows.columns.sums(columns >= old.assignments.first) == 0)
    # With a target each instance has every PMU, under the same numbers. Wires differ.
    of_pmus = (rows.causes == TARGET) & (rows.columns.sums(~old.is_pmu) == 0)
    members, causes = rows.buses.select(is_fort), rows.causes[is_fort]
    shift = new.failures.losses - old.failures.losses
    failures = np.where(causes < old.failures.losses, NONE, causes + shift)
    tags = np.random.default_rng(0).integers(2**40, size=len(new.protected))
    firsts = np.sort(np.unique(members.sums(tags) + failures, return_index=True)[1])
    forts = measuring(new, members.take(firsts), failures[firsts])
    return Rows.join([rows_of(new, forts), rows.select(of_pmus)])
