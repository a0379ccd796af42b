"""MATLAB's values, and how they are joined, indexed and assigned to."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import Ints

MAX_ELEMENTS = 100_000_000

Matrix = NDArray[Any]
"""Two-dimensional, of floats or of truth values."""


class Cells(NamedTuple):
    """A table that mixes numbers and text. It is data for the reader: nothing computes with it."""

    rows: list[list[float | str]]


Value = Matrix | str | list[str] | Cells
Subscript = Matrix | None
"""`None` stands for a bare colon."""


class Unknown(NamedTuple):
    """Stands for a value that could not be worked out. It is a fault only if the value is used."""

    line: int
    cause: str


class ScriptError(Exception):
    """A statement that cannot be followed. Without a line, it is the current one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.line = cause, line


def scalar(number: float) -> Matrix:
    return np.array([[number]], float)


def numeric(value: Value | None) -> Matrix:
    if not isinstance(value, np.ndarray):
        raise ScriptError("numbers are expected here")
    return value


def check_shape(*sizes: float) -> None:
    """Refuse before the memory is taken."""
    if not np.prod(np.maximum(sizes, 1.0)) <= MAX_ELEMENTS:
        raise ScriptError("the matrix is too large")


def concatenate(rows: Sequence[tuple[int, Sequence[Value]]]) -> Matrix:
    """The matrix `[a, b; c, d]`, from the line and the parts of each row."""
    check_shape(sum(numeric(part).size for _, parts in rows for part in parts))
    blocks: list[Matrix] = []
    for line, parts in rows:
        if filled := [numeric(part) for part in parts if numeric(part).size]:
            blocks.append(np.hstack(filled))
            if blocks[-1].shape[1] != blocks[0].shape[1]:
                raise ScriptError(ragged(blocks[-1].shape[1], blocks[0].shape[1]), line)
    # Even an empty matrix of numbers turns truth values into numbers.
    kinds = {numeric(part).dtype for _, parts in rows for part in parts}
    return np.vstack(blocks).astype(np.result_type(*kinds)) if blocks else np.empty((0, 0))


def ragged(found: int, expected: int) -> str:
    return f"this row has {found} values, where the first has {expected}"


def select(matrix: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
    if len(subscripts) == 1:
        (subscript,) = subscripts
        if subscript is not None and (
            min(subscript.shape) > 1 if matrix.size > 1 else len(subscript) > 1
        ):
            raise ScriptError("an index of this shape is not supported")
        picked = matrix.ravel("F")[_positions(subscript, matrix.size)]
        shaped_like = subscript if subscript is not None and matrix.shape[1] > 1 else matrix
        as_row = subscript is not None and 1 in (matrix.shape[0], shaped_like.shape[0])
        return picked[None, :] if as_row else picked[:, None]
    rows, columns = _rows_and_columns(matrix, subscripts)
    return matrix[np.ix_(rows, columns)]


def assign(matrix: Matrix, subscripts: Sequence[Subscript], value: Matrix) -> Matrix:
    """A copy of the matrix with these places set. It grows where they lie beyond its end."""
    is_mask = matrix.dtype == bool
    if is_mask != (value.dtype == bool) and (is_mask or not matrix.size):
        # MATLAB and Octave differ on whether the result is a mask or a list of indices.
        raise ScriptError("mixing numbers with true and false is not supported")
    if not any(matrix.shape) and any(subscript is None for subscript in subscripts):
        raise ScriptError("':' in a matrix that has no size yet is not supported")
    kind = bool if is_mask else float
    if len(subscripts) == 1:
        flat = matrix.astype(kind).ravel("F")
        flat[_positions(subscripts[0], matrix.size)] = value.ravel("F")
        return flat.reshape(matrix.shape, order="F")
    rows, columns = _rows_and_columns(matrix, subscripts)
    shape = np.maximum(matrix.shape, (rows.max(initial=-1) + 1, columns.max(initial=-1) + 1))
    check_shape(*shape)
    grown = np.zeros(shape, kind)
    grown[: matrix.shape[0], : matrix.shape[1]] = matrix
    places = (len(rows), len(columns))
    if value.size != 1 and value.shape != places and not (1 in places and 1 in value.shape):
        raise ScriptError("the two sides differ in size")
    grown[np.ix_(rows, columns)] = value if value.size == 1 else value.reshape(places)
    return grown


def delete(matrix: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
    """What `matrix(rows, :) = []` or `matrix(:, columns) = []` leaves."""
    rows, columns = _rows_and_columns(matrix, subscripts)
    if subscripts[1] is None:
        return np.delete(matrix, rows, axis=0)
    if subscripts[0] is None:
        return np.delete(matrix, columns, axis=1)
    raise ScriptError("only whole rows or columns can be deleted")


def _rows_and_columns(matrix: Matrix, subscripts: Sequence[Subscript]) -> tuple[Ints, Ints]:
    if len(subscripts) != 2:
        raise ScriptError("a row and a column are expected here")
    rows, columns = map(_positions, subscripts, matrix.shape)
    check_shape(len(rows), len(columns))
    return rows, columns


def _positions(subscript: Subscript, size: int) -> Ints:
    if subscript is None:
        return np.arange(size)
    flat = subscript.ravel("F")
    if flat.dtype == bool:
        return np.flatnonzero(flat)
    if not np.all((flat >= 1) & (flat <= MAX_ELEMENTS) & (flat == np.floor(flat))):
        raise ScriptError("an index must be a whole number from 1")
    return flat.astype(np.int64) - 1
