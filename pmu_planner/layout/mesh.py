"""Forces between all pairs of points, by the particle-mesh method.

The points are spread over a mesh, where the sum over pairs is one convolution.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from pmu_planner.arrays import Floats

_MOST_CELLS = 360


class Mesh:
    """A square mesh over some points, with about `side` cells each way."""

    def __init__(self, points: Floats, side: float) -> None:
        self.side = side = fft.next_fast_len(int(np.clip(side, 4, _MOST_CELLS)), real=True)
        shifted = points - [points[:, 0].min(), points[:, 1].min()]
        self.cell_size = shifted.max() / (side - 1.001)
        fractions, whole = np.modf(shifted / self.cell_size)
        first_corner = (whole[:, 0] * side + whole[:, 1]).astype(np.int64)
        x, y = fractions.T
        self._corners = first_corner + np.array([[0], [1], [side], [side + 1]])
        self._shares = np.array([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])

    def counts(self) -> Floats:
        """How many points lie at each node of the mesh. A point is shared among four."""
        counts = np.bincount(self._corners.ravel(), self._shares.ravel(), self.side**2)
        return counts.reshape(self.side, self.side).astype(np.float64, copy=False)

    def repulsion(self, charges: Floats, fall_off: float) -> Floats:
        """The force on each point from charges on the mesh: distance in cells ** -fall_off."""
        side = self.side
        # Padding to twice the side keeps the convolution from wrapping round.
        padded = (2 * side, 2 * side)
        spectrum = fft.rfft2(charges.astype(np.float32), padded)
        fields = fft.irfft2(spectrum * _kernel_spectra(side, fall_off), padded)[:, :side, :side]
        at_corners = (field.ravel()[self._corners] for field in fields)
        return np.column_stack([(values * self._shares).sum(axis=0) for values in at_corners])


@lru_cache(maxsize=2)
def _kernel_spectra(side: int, fall_off: float) -> np.ndarray:
    steps = fft.fftfreq(2 * side, 1 / (2 * side))
    offsets = np.array(np.meshgrid(steps, steps, indexing="ij"))
    softened = (offsets**2).sum(axis=0) + 0.5
    return fft.rfft2((offsets / softened ** ((fall_off + 1) / 2)).astype(np.float32))
