"""From forts to rows. With failures one fort gives several, which tighten the relaxation."""

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged, among
from pmu_planner.forts import Change, Forts
from pmu_planner.setcover import merged
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows


def rows_of(instance: Instance, forts: Forts) -> Rows:
    """A fort that only an outage makes needs one PMU: no second failure is planned for."""
    failures = instance.failures
    if not failures:
        return Rows(forts.rows, np.ones_like(forts.failures), forts.members, forts.failures)
    if failures.losses and failures.circuits:
        forts = Forts.join([forts, _of_the_whole_grid(instance, forts)])
    columns, causes, demands = forts.rows, forts.failures, np.ones_like(forts.failures)
    if failures.losses:
        demands += (causes < failures.losses) & (forts.members.sums(instance.protected) > 0)
    if failures.cases:
        homes = instance.columns.buses[columns.items]
        columns = columns.keep(~failures.silences(causes[columns.owners], homes))
    plain = Rows(columns, demands, forts.members, causes)
    rows = _counted_once(instance, plain)
    if failures.losses and instance.choices.has_pools:
        # Two wires of one PMU would meet such a row, so ask also for a column of another.
        lost = instance.columns.owners[columns.items] == causes[columns.owners]
        others = Rows(columns.keep(~lost), np.ones_like(demands), forts.members, causes)
        rows.append(others.select((demands > 1) & (columns.sizes - others.columns.sizes > 1)))
    if failures.substations:
        rows.append(_without_each_substation(instance, forts))
    return Rows.join(rows)


def measuring(instance: Instance, members: Ragged, failures: Ints) -> Forts:
    """These forts, with the columns that measure each after its failure."""
    size, width = len(instance.protected), len(instance.choices.costs)

    def codes(failure: Ints, column: Ints, bus: Ints) -> Ints:
        return ((failure.astype(np.int64) + 1) * width + column) * size + bus

    columns = instance.measurers.take(members.items)
    forts, buses = members.owners[columns.owners], members.items[columns.owners]
    changes = instance.failures.changes_of(failures[failures != NONE], Change.CUT_MEASUREMENT)
    cut = np.sort(codes(changes["failure"], changes["target"], changes["bus"]))
    kept = ~among(codes(failures[forts], columns.items, buses), cut)
    return Forts(members, Ragged.sets(forts[kept], columns.items[kept], len(members)), failures)


def _of_the_whole_grid(instance: Instance, forts: Forts) -> Forts:
    """Those of a branch outage that are forts without it too, where they ask for more."""
    failures, size = instance.failures, len(instance.protected)
    forts = forts.select(failures.is_plain_outage(forts.failures))
    members, causes = forts.members, forts.failures
    cuts = failures.changes_of(causes, Change.CUT_TERM)
    terms = np.sort(cuts["failure"].astype(np.int64) * size + cuts["bus"])
    keeps_terms = (
        members.keep(among(causes[members.owners] * size + members.items, terms)).sizes == 0
    )
    return measuring(instance, members.select(keeps_terms), np.full(keeps_terms.sum(), NONE))


def _counted_once(instance: Instance, rows: Rows) -> list[Rows]:
    """What one failure takes away counts once: a PMU's wires, and the PMUs behind one circuit.

    Otherwise the relaxation meets a demand for two with a fraction of a PMU, or with a second PMU
    that the outage of that circuit makes useless too.
    """
    columns, lists = instance.columns, rows.columns
    homes, is_lone = columns.buses[lists.items], _behind_one_circuit(instance, rows)
    kept = ~(is_lone & columns.reads_all[homes] & (lists.items != homes))
    lists, homes, is_lone = lists.keep(kept), homes[kept], is_lone[kept]
    found = [rows._replace(columns=lists)]
    if instance.choices.has_pools:
        by_sites = np.where(is_lone, homes, columns.owners[lists.items])
        before = lists.sizes
        for shorter in (
            merged(lists, columns.owners),
            Ragged.sets(lists.owners, by_sites, len(lists)),
        ):
            is_new = (shorter.sizes < before) & (rows.demands > 1)
            found.append(rows._replace(columns=shorter).select(is_new))
            before = shorter.sizes
    return found


def _behind_one_circuit(instance: Instance, rows: Rows) -> Mask:
    """For each entry of a row that asks for two, whether one outage parts its bus from the fort."""
    columns, failures, size = instance.columns, instance.failures, len(instance.protected)
    members, owners = rows.buses.keep((rows.demands > 1)[rows.buses.owners]), rows.columns.owners
    if not (failures.circuits and len(members.items)):
        return np.zeros(len(owners), np.bool_)
    circuits = columns.network.at_buses.take(members.items)
    far = columns.network.far_ends(circuits.items, members.items[circuits.owners])
    pairs = members.owners[circuits.owners] * size + far
    pairs, firsts, counts = np.unique(pairs, return_index=True, return_counts=True)
    lone = pairs[(counts == 1) & failures.is_plain_outage(failures.losses + circuits.items[firsts])]
    lone = lone[~among(lone, np.sort(members.owners * size + members.items))]
    return among(owners * size + columns.buses[rows.columns.items], lone)


def _without_each_substation(instance: Instance, forts: Forts) -> Rows:
    """A fort of the whole grid is one whichever substation is lost, so give all those rows."""
    failures = instance.failures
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
