"""The expected errors of placements that change: for the solver, and for advice on one more PMU.

It shares the measurement model with `estimator.py` and none of its algebra, so that one can check
the other.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.electrical.kernels import information as kernels
from pmu_planner.electrical.measurements import NOMINAL_ERROR, Measurements, Readings

_EXACT = 1e-7 * NOMINAL_ERROR
"""A zero injection's deviation, as a share of the smallest current. Rotations bear such weights."""


class Offer:
    """Groups of readings to choose from, beside those that stand anyway."""

    def __init__(self, model: Measurements, readings: Readings, groups: Ints, count: int) -> None:
        """`groups` gives each reading's group, of which there are `count`."""
        self.model, self.count = model, count
        standing = len(model.standing.kinds)
        groups = np.concatenate([groups, count + np.arange(standing)])
        rows = Ragged.grouped(groups, np.arange(len(groups)), count + standing)
        matrix, deviations = model.equations(Readings.join(readings, model.standing))
        weights = 1 / np.where(deviations > 0, deviations, _EXACT * model.least_current)
        matrix = (sparse.diags_array(weights) @ matrix).tocsr()[rows.items]
        self.places, self.pattern = _elimination(matrix)
        """Each bus's number in the kernels, and the pattern of R."""
        starts, buses = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
        self.groups = kernels.Groups(rows.starts, starts, self.places[buses], matrix.data)
        owners = np.repeat(rows.owners, np.diff(starts))
        self.touching = Ragged.grouped(buses, owners, matrix.shape[1])
        """For each bus, the groups with a reading that depends on its voltage."""
        self._first = np.zeros(len(rows), np.int64)
        np.maximum.at(self._first, owners, self.groups.buses)

    def in_order(self, groups: Ints) -> Ints:
        """As the elimination meets them, which keeps the rotations few."""
        return groups[np.argsort(self._first[groups], kind="stable")]

    def with_standing(self, chosen: Mask) -> Mask:
        return np.concatenate([chosen, np.ones(len(self._first) - self.count, np.bool_)])


class Information:
    """What some of an offer's groups say about the voltages. Errors are shares, as everywhere."""

    def __init__(self, offer: Offer) -> None:
        self._offer, self._scale = offer, offer.model.scale
        self._factor = kernels.Factor.blank(offer.pattern.starts, offer.pattern.items)

    def start(self, chosen: Mask) -> None:
        """Take these groups and the standing ones, on the whole grid."""
        self.start_within(self._offer.places, np.flatnonzero(self._offer.with_standing(chosen)))

    def start_within(self, buses: Ints, groups: Ints) -> None:
        """Take just these groups, and every voltage but those of `buses` as known exactly."""
        kernels.forget(self._factor, self._offer.places[buses])
        self.add(self._offer.in_order(groups))

    def add(self, groups: Ints) -> None:
        kernels.add_groups(self._factor, self._offer.groups, groups)

    def error(self, bus: int) -> float:
        return float(self.errors_with(bus, Ragged.empty(1))[0])

    def by_influence(self, bus: int) -> Ints:
        """This bus, and then all others by how far their voltages err along with its own."""
        places = self._offer.places
        influences = np.abs(kernels.covariances(self._factor, places[bus]))[places]
        influences[bus] = np.inf
        return np.argsort(-influences, kind="stable")

    def worth(self, bus: int, groups: Ints) -> Floats:
        """What each group would tell of the bus to first order, in arbitrary units."""
        voltages = kernels.covariances(self._factor, self._offer.places[bus])
        return kernels.responses(self._offer.groups, voltages, groups)

    def errors_with(self, bus: int, trials: Ragged) -> Floats:
        """The bus's error with each list of groups in turn."""
        groups, place = self._offer.groups, self._offer.places[bus]
        found = kernels.variances_with(self._factor, groups, place, trials.starts, trials.items)
        return np.sqrt(found) * self._scale[bus]

    def add_while_above(self, bus: int, limit: float, trials: Ints) -> Floats:
        """Add each group in turn that leaves the bus's error above the limit. Returns each's."""
        groups, place, scale = self._offer.groups, self._offer.places[bus], self._scale[bus]
        found = kernels.add_while_short(self._factor, groups, place, (limit / scale) ** 2, trials)
        return np.sqrt(found) * scale

    def errors_above(self, limit: float) -> Floats:
        """The error of each needed bus where it is above the limit, and elsewhere zero."""
        places, asked = self._offer.places, self._offer.model.needed & (self._scale > 0)
        limits = np.full(len(places), np.inf)
        limits[places[asked]] = (limit / self._scale[asked]) ** 2
        variances = np.where(asked, kernels.variances_above(self._factor, limits)[places], 0)
        errors = np.sqrt(variances) * self._scale
        return np.where(errors > limit, errors, 0)


def _elimination(matrix: sparse.csr_array) -> tuple[Ints, Ragged]:
    """A minimum-degree order and its fill, from a stand-in for HᴴH in which nothing cancels."""
    pattern = sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    linked = pattern.T @ pattern
    stand_in = sparse.diags_array(linked.sum(axis=0) * (1 + 1e-9) + 1e-9) - linked
    factors = splu(stand_in.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    lower = factors.L
    lower.sort_indices()
    fill = Ragged(lower.indptr.astype(np.int64), lower.indices.astype(np.int64))
    return factors.perm_c.astype(np.int64), fill
