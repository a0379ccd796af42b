"""The electrical side of reading: branch models, and what stands at each bus, in per unit."""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pmu_planner.model import Complexes, ElectricalData

JUMPER = 1e-6j
"""Stands in for an impedance of zero, which no admittance matrix can hold."""


class TwoPort(NamedTuple):
    """A branch's admittances, as `ElectricalData` defines them."""

    y_ff: complex
    y_ft: complex
    y_tf: complex
    y_tt: complex

    @classmethod
    def pi(cls, series: complex, at_from: complex = 0, at_to: complex = 0) -> "TwoPort":
        """A series impedance, with an admittance to ground at each end."""
        through = 1 / (series or JUMPER)
        return cls(through + at_from, -through, -through, through + at_to)

    @classmethod
    def tee(cls, before: complex, to_ground: complex, after: complex) -> "TwoPort":
        """Two series impedances, with an admittance to ground between them."""
        series = (before + after + before * after * to_ground) or JUMPER
        return cls.pi(series, after * to_ground / series, before * to_ground / series)

    def behind(self, ratio: complex) -> "TwoPort":
        """This branch with an ideal transformer, `ratio` to 1, at its from end."""
        y_ff, y_ft, y_tf, y_tt = self
        inverse = 1 / ratio if ratio else complex("nan")
        mirrored = inverse.conjugate()
        return TwoPort(y_ff * inverse * mirrored, y_ft * mirrored, y_tf * inverse, y_tt)

    def turned(self) -> "TwoPort":
        """The same branch, with its from and to ends swapped."""
        return TwoPort(*reversed(self))

    def open_ended(self) -> complex:
        """The admittance to ground that the from bus sees when the to end is open."""
        return self.y_ff - (self.y_ft * self.y_tf / self.y_tt if self.y_tt else 0)


def phasor(magnitude: float, degrees: float) -> complex:
    """Not a number if either part is not finite, so that the fault shows in the end."""
    finite = cmath.isfinite(complex(magnitude, degrees))
    return cmath.rect(magnitude, math.radians(degrees)) if finite else complex("nan")


def star_of(z_12: complex, z_23: complex, z_31: complex) -> tuple[complex, complex, complex]:
    """The impedance of each winding, from those measured between pairs of windings."""
    half = (z_12 + z_23 + z_31) / 2
    legs = (half - z_23, half - z_31, half - z_12)
    # A leg that should cancel exactly leaves rounding, whose inverse would swamp the matrix.
    first, second, third = (leg if abs(leg) > 1e-9 * abs(half) else 0j for leg in legs)
    return first, second, third


class Terminals:
    """What a power flow needs at each bus, by the id that the file gives it."""

    def __init__(self) -> None:
        self.power: defaultdict[str, complex] = defaultdict(complex)
        self.shunt: defaultdict[str, complex] = defaultdict(complex)
        self.guess: dict[str, complex] = {}
        """Voltages from a power flow that the file holds."""
        self.set_point: dict[str, float] = {}
        self.slack_degrees: dict[str, float] = {}

    def assemble(
        self, index: Mapping[str, int], size: int, branches: Sequence[TwoPort]
    ) -> ElectricalData:
        """Gather by bus index. Merged buses share an index, and buses left out have none."""

        def placed(values: Mapping[str, complex]) -> tuple[list[int], Complexes]:
            kept = [bus for bus in values if bus in index]
            return [index[bus] for bus in kept], np.array([values[bus] for bus in kept], complex)

        power, shunt, guess = (np.zeros(size, complex) for _ in range(3))
        np.add.at(power, *placed(self.power))
        np.add.at(shunt, *placed(self.shunt))
        np.put(guess, *placed(self.guess))
        guess[~np.isfinite(guess) | (guess == 0)] = 1
        magnitude, angle = np.abs(guess), np.angle(guess)
        held, set_points = placed(self.set_point)
        slack, degrees = placed(self.slack_degrees)
        magnitude[held], angle[slack] = set_points.real, np.radians(degrees.real)
        buses = np.arange(size)
        return ElectricalData(
            power,
            shunt,
            magnitude * np.exp(1j * angle),
            np.isin(buses, held + slack),
            np.isin(buses, slack),
            *np.array(branches, complex).reshape(-1, 4).T.copy(),
        )
