"""The moves of a local search: one PMU, with its wires and its substation, comes or goes."""

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.solver.encoding.instance import Instance


class Moves:
    def __init__(self, instance: Instance, wiring: Mask | None = None) -> None:
        """`wiring` holds the wires that each PMU gets. By default it gets those of most use."""
        self._instance, self._links, self._wiring = instance, instance.choices.links, wiring
        self._is_pmu = instance.is_pmu

    def movable(self, selection: Mask, *, adding: bool) -> Mask:
        """At a bus, PMUs come in their order and go in reverse."""
        movable, links = self._is_pmu & (selection != adding), self._links
        if links is None:
            return movable
        if not adding:
            return movable & (links.children(selection & self._is_pmu) == 0)
        return movable & (
            selection[links.parents] | ~self._is_pmu[links.parents] | (links.parents == NONE)
        )

    def of(self, pmus: Ints, selection: Mask, missed: Mask) -> Ragged:
        """The columns that change if each of these movable PMUs alone is added, or removed."""
        if (links := self._links) is None or not len(pmus):
            return Ragged.singles(pmus)
        wires, parents = self._instance.columns.wires.take(pmus), links.parents[pmus]
        shared = (parents != NONE) & ~self._is_pmu[parents]
        if selection[pmus[0]]:
            wires = wires.keep(selection[wires.items])
            shared &= links.children(selection)[parents] == 1
        else:
            wires = self._best_wires(wires, missed)
            shared &= ~selection[parents]
        owners = np.concatenate([np.arange(len(pmus)), wires.owners, np.flatnonzero(shared)])
        return Ragged.grouped(
            owners, np.concatenate([pmus, wires.items, parents[shared]]), len(pmus)
        )

    def _best_wires(self, wires: Ragged, missed: Mask) -> Ragged:
        if self._wiring is not None:
            return wires.keep(self._wiring[wires.items])
        measures, owners = self._instance.incidence.measures, wires.owners
        order = np.lexsort((~missed[measures.items[measures.starts[wires.items]]], owners))
        ranks = np.arange(len(owners)) - wires.starts[owners]
        channels = self._instance.problem.channels or 0
        return Ragged(wires.starts, wires.items[order]).keep(ranks < channels)

    def tidied(self, selection: Mask) -> Mask:
        """Without the wires and the substations of PMUs that are gone."""
        if (links := self._links) is None:
            return selection
        selection = links.without_orphans(selection)
        pooled = links.pools != NONE
        return links.with_ancestors(selection & (self._is_pmu | pooled))
