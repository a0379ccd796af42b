"""The functions and constants that a case file may use, MATPOWER's column names among them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pmu_planner.formats.matpower.matlab.values import Matrix, check_shape, scalar


def _columns(names: str, numbers: list[int]) -> dict[str, int]:
    return dict(zip(names.split(), numbers, strict=True))


COLUMN_FUNCTIONS = {
    "idx_bus": _columns(
        "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN "
        "LAM_P LAM_Q MU_VMAX MU_VMIN",
        [*range(1, 5), *range(1, 18)],
    ),
    "idx_brch": _columns(
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT "
        "MU_SF MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
        [*range(1, 12), *range(14, 20), 12, 13, 20, 21],
    ),
    "idx_gen": _columns(
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN "
        "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        [*range(1, 11), *range(22, 26), *range(11, 22)],
    ),
}
"""What each returns, in the order of its outputs."""


def _filled(fill: float) -> Callable[..., Matrix]:
    def make(*sizes: Matrix) -> Matrix:
        shape = np.hstack(sizes).ravel() if sizes else np.ones(1)
        rows, columns = np.resize(shape, max(len(shape), 2))
        check_shape(rows, columns)
        return np.full((int(rows), int(columns)), fill)

    return make


def _reduced(reduce: Any) -> Callable[[Matrix], Matrix]:
    """MATLAB reduces down the columns, or along a matrix of one row."""

    def reduced(matrix: Matrix) -> Matrix:
        if not any(matrix.shape):
            matrix = matrix.reshape(0, 1)
        return reduce(matrix, axis=int(len(matrix) == 1), keepdims=True)

    return reduced


def _find(matrix: Matrix) -> Matrix:
    places = np.flatnonzero(matrix.ravel("F")) + 1.0
    return places[None, :] if len(matrix) == 1 else places[:, None]


def _size(matrix: Matrix, dimension: Matrix | None = None) -> Matrix:
    if dimension is None:
        return np.array([matrix.shape], float)
    return scalar({1: matrix.shape[0], 2: matrix.shape[1]}[dimension.item()])


def _each(function: np.ufunc) -> Callable[[Matrix], Matrix]:
    # A bare ufunc would take a second argument as the place to write to.
    return lambda matrix: function(matrix.astype(float))


FUNCTIONS: dict[str, Callable[..., Matrix]] = {
    **{
        name: _each(getattr(np, name))
        for name in "abs sqrt exp log sin cos tan asin acos atan floor ceil isinf isnan".split()  # noqa: SIM905
    },
    **{name: _reduced(getattr(np, name)) for name in ("sum", "any", "all")},
    # These pass over NaN, as MATLAB's do.
    "max": _reduced(np.fmax.reduce),
    "min": _reduced(np.fmin.reduce),
    **{name: _filled(np.inf) for name in ("Inf", "inf")},
    **{name: _filled(np.nan) for name in ("NaN", "nan")},
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    "true": _filled(True),
    "false": _filled(False),
    "pi": lambda: scalar(np.pi),
    "struct": lambda: np.empty((0, 0)),
    "find": _find,
    "size": _size,
    "numel": lambda matrix: scalar(matrix.size),
    "length": lambda matrix: scalar(max(matrix.shape) if matrix.size else 0),
    "isempty": lambda matrix: np.array([[matrix.size == 0]]),
    "ismember": lambda matrix, members: np.isin(matrix, members),
}
