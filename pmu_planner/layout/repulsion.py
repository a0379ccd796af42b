"""The repulsion between all pairs of points, by the particle-mesh method."""

from functools import lru_cache

import numpy as np
from scipy import fft

from pmu_planner.arrays import Floats

_FALL_OFF = 1.6
"""The force falls with this power of the distance. Lower powers blow the rim of a grid outwards."""


def repulsion(points: Floats) -> Floats:
    """The force on each point from all the others, up to a common factor.

    The points are spread over a mesh, where the sum over pairs is one convolution.
    """
    side = fft.next_fast_len(int(np.clip(2 * np.sqrt(len(points)), 96, 400)), real=True)
    shifted = points - [points[:, 0].min(), points[:, 1].min()]
    cells, shares = _corners(shifted * ((side - 1.001) / shifted.max()), side)
    density = np.bincount(cells.ravel(), shares.ravel(), side * side).astype(np.float32)
    # Padding to twice the side keeps the convolution from wrapping round.
    padded = (2 * side, 2 * side)
    spectrum = fft.rfft2(density.reshape(side, side), padded)
    fields = fft.irfft2(spectrum * _kernel_spectra(side), padded)[:, :side, :side]
    return np.column_stack([(field.ravel()[cells] * shares).sum(axis=0) for field in fields])


def _corners(points: Floats, side: int) -> tuple[np.ndarray, Floats]:
    """The four mesh nodes round each point, and the point's bilinear share in each."""
    whole = points.astype(np.int64)
    across, down = (points - whole).T
    cells = whole[:, 0] * side + whole[:, 1] + np.array([[0], [1], [side], [side + 1]])
    shares = [(1 - across) * (1 - down), (1 - across) * down, across * (1 - down), across * down]
    return cells, np.array(shares)


@lru_cache(maxsize=2)
def _kernel_spectra(side: int) -> np.ndarray:
    steps = fft.fftfreq(2 * side, 1 / (2 * side))
    offsets = np.array(np.meshgrid(steps, steps, indexing="ij"))
    softened = (offsets**2).sum(axis=0) + 1
    return fft.rfft2((offsets / softened ** ((_FALL_OFF + 1) / 2)).astype(np.float32))
