"""The grid's graph and flow meters, with some circuits taken out for a while."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from pmu_planner.observability.inference import Inference


class Topology:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self.neighbours = list(inference.grid.neighbours)
        self.flows = dict(inference.flows)

    @contextmanager
    def without(self, circuits: Collection[int]) -> Iterator[list[tuple[int, int]]]:
        """Gives the pairs of buses that are neighbours no longer, each in both orders."""
        inference, grid = self._inference, self._inference.grid
        parted = []
        for circuit in circuits:
            one, other = grid.ends[circuit]
            is_last = grid.circuits[min(one, other), max(one, other)] == 1 or all(
                map(circuits.__contains__, grid.branches_between(one, other))
            )
            for near, far in ((one, other), (other, one)):
                if is_last:
                    self.neighbours[near] = tuple(b for b in self.neighbours[near] if b != far)
                    parted.append((near, far))
                if circuit in inference.metered:
                    self.flows[near] = self.flows[near].copy()
                    self.flows[near].remove(far)
        try:
            yield parted
        finally:
            for circuit in circuits:
                for end in grid.ends[circuit]:
                    self.neighbours[end] = grid.neighbours[end]
                    if circuit in inference.metered:
                        self.flows[end] = inference.flows[end]
