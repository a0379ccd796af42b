"""Rows of one instance, written again in the columns of another for which they hold."""

import numpy as np

from pmu_planner.arrays import NONE, Ints, Ragged, among
from pmu_planner.forts import Change, Forts
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import INTACT, TARGET, Rows
from pmu_planner.solver.requirements.fort_search import FortSearch


def carried(rows: Rows, old: Instance, search: FortSearch) -> Rows:
    """The problems differ only in channels and in the target, which the new one keeps if any."""
    columns = np.arange(len(old.choices.costs))
    is_fort = (rows.causes >= INTACT) & (rows.columns.sums(columns >= old.assignments.first) == 0)
    # With a target each instance has every PMU, under the same numbers. Wires differ.
    of_pmus = (rows.causes == TARGET) & (rows.columns.sums(~old.is_pmu) == 0)
    return Rows.join(
        [search.rows(_forts(rows.select(is_fort), old, search.instance)), rows.select(of_pmus)]
    )


def _forts(rows: Rows, old: Instance, new: Instance) -> Forts:
    """Each fort once, with the new columns that measure it after its failure."""
    shift = new.failures.losses - old.failures.losses
    failures = np.where(rows.causes < old.failures.losses, NONE, rows.causes + shift)
    size = len(new.incidence.required)
    tags = np.random.default_rng(0).integers(2**40, size=size)
    firsts = np.sort(np.unique(rows.buses.sums(tags) + failures, return_index=True)[1])
    members, failures = rows.buses.take(firsts), failures[firsts]

    def codes(failure: Ints, column: Ints, bus: Ints) -> Ints:
        return ((failure.astype(np.int64) + 1) * len(new.choices.costs) + column) * size + bus

    measures, changes = new.incidence.measures, new.failures.table.changes
    columns = Ragged.grouped(measures.items, measures.owners, size).take(members.items)
    forts, buses = members.owners[columns.owners], members.items[columns.owners]
    cuts = changes[changes["kind"] == Change.CUT_MEASUREMENT]
    cut = np.sort(codes(cuts["failure"], cuts["target"], cuts["bus"]))
    kept = ~among(codes(failures[forts], columns.items, buses), cut)
    return Forts(members, Ragged.sets(forts[kept], columns.items[kept], len(members)), failures)
