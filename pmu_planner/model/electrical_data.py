"""What a power flow needs to know about a grid, whatever file it came from."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import Mask
from pmu_planner.errors import InputError

Complexes = NDArray[np.complex128]

_FLAGS = ("holds_voltage", "slack")
_BRANCH_FIELDS = ("y_ff", "y_ft", "y_tf", "y_tt")


@dataclass(frozen=True, eq=False, repr=False)
class ElectricalData:
    """Read-only columns in per unit of one common base, along `Grid.buses` and `Grid.branches`.

    The current into a branch is `y_ff * V_from + y_ft * V_to` at its from bus, and
    `y_tf * V_from + y_tt * V_to` at its to bus. Every line and transformer model reduces to that.
    """

    power: Complexes
    """Generation less load at each bus."""
    shunt: Complexes
    """Each bus's admittance to ground."""
    voltage: Complexes
    """The set point where a bus holds its voltage; elsewhere a first guess."""
    holds_voltage: Mask
    slack: Mask
    y_ff: Complexes
    y_ft: Complexes
    y_tf: Complexes
    y_tt: Complexes

    def __post_init__(self) -> None:
        for field in fields(self):
            getattr(self, field.name).setflags(write=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ElectricalData) and all(
            np.array_equal(getattr(self, field.name), getattr(other, field.name))
            for field in fields(self)
        )

    def __hash__(self) -> int:
        return hash((len(self.power), len(self.y_ff)))

    def to_plain(self) -> dict[str, Any]:
        """The columns as JSON values. Saved studies hold this form, so it must stay readable."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: column.tolist()
            if name in _FLAGS
            else {"real": column.real.tolist(), "imag": column.imag.tolist()}
            for name, column in columns.items()
        }

    @classmethod
    def from_plain(cls, value: Any, *, buses: int, branches: int) -> ElectricalData:
        """The inverse of `to_plain`, for a grid of this size. Raises `InputError` if damaged."""
        columns: dict[str, Any] = {}
        for name in (field.name for field in fields(cls)):
            size = branches if name in _BRANCH_FIELDS else buses
            try:
                if name in _FLAGS:
                    columns[name] = _column(value[name], size, {bool}).astype(np.bool_)
                else:
                    real, imag = (
                        _column(value[name][part], size, {int, float}) for part in ("real", "imag")
                    )
                    columns[name] = real + 1j * imag
            except (LookupError, TypeError, ValueError, OverflowError):
                raise InputError(
                    f"The electrical data are damaged: '{name}' should hold {size:,} values."
                ) from None
        return cls(**columns)


def _column(values: Any, size: int, types: set[type]) -> NDArray[np.float64]:
    if not isinstance(values, list) or len(values) != size or set(map(type, values)) - types:
        raise ValueError
    return np.asarray_chkfinite(values, np.float64)
