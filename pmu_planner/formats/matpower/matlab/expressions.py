"""Evaluates one MATLAB expression while reading its tokens."""

from collections.abc import Callable, Sequence

import numpy as np

from pmu_planner.formats.matpower.matlab import values
from pmu_planner.formats.matpower.matlab.functions import FUNCTIONS
from pmu_planner.formats.matpower.matlab.tokens import Token
from pmu_planner.formats.matpower.matlab.values import (
    Matrix,
    ScriptError,
    Subscript,
    Unknown,
    Value,
    numeric,
)

_RANGE, _UNARY, _POWER = 6, 9, 10
_OPERATORS: dict[str, tuple[int, np.ufunc]] = {
    "||": (1, np.logical_or),
    "&&": (2, np.logical_and),
    "|": (3, np.logical_or),
    "&": (4, np.logical_and),
    "==": (5, np.equal),
    "~=": (5, np.not_equal),
    "!=": (5, np.not_equal),
    "<": (5, np.less),
    "<=": (5, np.less_equal),
    ">": (5, np.greater),
    ">=": (5, np.greater_equal),
    "+": (7, np.add),
    "-": (7, np.subtract),
    "*": (8, np.multiply),
    ".*": (8, np.multiply),
    "/": (8, np.divide),
    "./": (8, np.divide),
    "^": (_POWER, np.power),
    ".^": (_POWER, np.power),
}
"""Each with its precedence: a higher one binds tighter."""


class Expression:
    """`look_up` gives a variable's value or `None`; `spend` is told the size of each result."""

    def __init__(
        self,
        tokens: Sequence[Token],
        look_up: Callable[[str], Value | None],
        spend: Callable[[int], None],
    ) -> None:
        self.tokens, self.look_up, self.spend = tokens, look_up, spend
        self.at = 0
        self.ends: list[tuple[Matrix, int, bool]] = []
        """For each open index: the matrix, the dimension, and whether it is the only index."""

    def whole(self) -> Value:
        value = self._binary(0)
        self.finish()
        return value

    def finish(self) -> None:
        if self.at < len(self.tokens):
            raise self._unexpected()

    def subscripts(self, matrix: Matrix) -> list[Subscript]:
        self._expect("(")
        found: list[Subscript] = []
        linear = self._is_single_argument()
        while not found or self._accept(","):
            self.ends.append((matrix, len(found), linear))
            found.append(None if self._accept(":") else numeric(self._binary(0)))
            self.ends.pop()
        self._expect(")")
        return found

    def _is_single_argument(self) -> bool:
        depth = 0
        for at in range(self.at, len(self.tokens)):
            kind = self.tokens[at].kind
            depth += (kind in "([{") - (kind in ")]}")
            if depth < 0 or (depth == 0 and kind == ","):
                return kind != ","
        return True

    def _peek(self) -> str:
        return self.tokens[self.at].kind if self.at < len(self.tokens) else ""

    def _accept(self, *kinds: str) -> bool:
        found = self._peek() in kinds
        self.at += found
        return found

    def _expect(self, kind: str) -> None:
        if not self._accept(kind):
            raise self._unexpected()

    def _unexpected(self) -> ScriptError:
        if self.at >= len(self.tokens):
            return ScriptError("the statement is not complete")
        token = self.tokens[self.at]
        return ScriptError(f"{token.text[:20]!r} is not expected here", token.line)

    def _binary(self, tighter_than: int) -> Value:
        value = self._unary(in_exponent=tighter_than == _POWER)
        while True:
            self.spend(value.size if isinstance(value, np.ndarray) else 0)
            sign = self._peek()
            if sign == ":" and tighter_than < _RANGE:
                value = self._range(numeric(value))
            elif sign in _OPERATORS and _OPERATORS[sign][0] > tighter_than:
                self.at += 1
                value = _apply(sign, numeric(value), numeric(self._binary(_OPERATORS[sign][0])))
            else:
                return value

    def _range(self, first: Matrix) -> Matrix:
        parts = [float(first.item())]
        while len(parts) < 3 and self._accept(":"):
            parts.append(float(numeric(self._binary(_RANGE)).item()))
        start, step, stop = parts if len(parts) == 3 else (parts[0], 1.0, parts[1])
        count = np.floor((stop - start) / step + 1e-10) + 1 if step else 0
        values.check_shape(count)
        return (start + step * np.arange(count))[None, :]

    def _unary(self, in_exponent: bool) -> Value:
        sign = self._peek()
        if self._accept("+", "-", "~", "!"):
            operand = numeric(self._binary(_POWER if in_exponent else _UNARY))
            return operand == 0 if sign in "~!" else operand * (-1.0 if sign == "-" else 1.0)
        value = self._primary()
        while self._accept("'", ".'"):
            if in_exponent:
                raise ScriptError("a transpose in an exponent is not supported")
            value = value if isinstance(value, list) else numeric(value).T
        return value

    def _primary(self) -> Value:
        if self._accept("("):
            inner = self._binary(0)
            self._expect(")")
            return inner
        if self._accept("["):
            return self._matrix()
        if not self._accept("value", "name"):
            raise self._unexpected()
        token = self.tokens[self.at - 1]
        if isinstance(token.value, Unknown):
            raise ScriptError(token.value.cause, token.value.line)
        return token.value if token.kind == "value" else self._named(token)

    def _matrix(self) -> Matrix:
        rows: list[tuple[int, list[Value]]] = []
        while not self._accept("]"):
            if self._accept(";"):
                continue
            rows.append((self.tokens[min(self.at, len(self.tokens) - 1)].line, [self._binary(0)]))
            while self._accept(",") and self._peek() not in (";", "]"):
                rows[-1][1].append(self._binary(0))
            if self._peek() not in (";", "]"):
                raise self._unexpected()
        return values.concatenate(rows)

    def _named(self, token: Token) -> Value:
        if token.text == "end" and self.ends:
            matrix, dimension, linear = self.ends[-1]
            return values.scalar(matrix.size if linear else matrix.shape[dimension])
        variable = self.look_up(token.text)
        if variable is not None:
            if self._peek() != "(":
                return variable
            return values.select(numeric(variable), self.subscripts(numeric(variable)))
        if token.text not in FUNCTIONS:
            raise ScriptError(f"'{token.text[:40]}' is not known", token.line)
        arguments: list[Matrix] = []
        if self._accept("(") and not self._accept(")"):
            while not arguments or self._accept(","):
                arguments.append(numeric(self._binary(0)))
            self._expect(")")
        return FUNCTIONS[token.text](*arguments)


def _apply(sign: str, left: Matrix, right: Matrix) -> Matrix:
    matrix_algebra = {
        "*": left.size != 1 and right.size != 1,
        "/": right.size != 1,
        **dict.fromkeys(("^", "&&", "||"), left.size != 1 or right.size != 1),
    }
    if matrix_algebra.get(sign):
        raise ScriptError(f"'{sign}' between matrices is not supported")
    values.check_shape(*np.broadcast_shapes(left.shape, right.shape))
    return _OPERATORS[sign][1](left.astype(float), right.astype(float))
