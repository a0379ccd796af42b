"""One line of a RAW file, with its values under the names that PSS/E gives them."""

import math
import re
from collections.abc import Mapping

from pmu_planner.errors import InputError

# A value, and the comma or blanks after it. Outside quotes, a slash begins a comment.
_VALUE = re.compile(r"""(?:'([^']*+)'|"([^"]*+)"|([^\s,/'"]*+))\s*+(,?)\s*+""")


def split(line: str) -> list[str] | None:
    """The values on a line, or `None` if a quote is left open."""
    values: list[str] = []
    line, at = line.strip(), 0
    while at < len(line) and line[at] != "/":
        found = _VALUE.match(line, at)
        if found is None or found.end() == at:
            return None
        values.append((found[1] or found[2] or found[3] or "").strip())
        at = found.end()
    return values


class Record:
    """A value that is empty or left off the end takes its default, as in PSS/E."""

    __slots__ = ("_file", "_layout", "line", "values")

    def __init__(self, file: str, line: int, values: list[str], layout: Mapping[str, int]) -> None:
        self._file, self.line, self.values, self._layout = file, line, values, layout

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self._file}, line {self.line}: {cause}.")

    def text(self, field: str, default: str = "") -> str:
        at = self._layout.get(field, len(self.values))
        return (self.values[at] if at < len(self.values) else "") or default

    def number(self, field: str, default: float | None = 0) -> float:
        text = self.text(field)
        if not text and default is not None:
            return default
        try:
            number = float(text.upper().replace("D", "E"))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.fault(f"{field} should be a number, not '{text[:20]}'")
        return number

    def complex(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real), self.number(imaginary))

    def code(self, field: str, allowed: range, default: int) -> int:
        number = self.number(field, default)
        if number != int(number) or int(number) not in allowed:
            raise self.fault(
                f"{field} should be from {allowed[0]} to {allowed[-1]}, not {number:g}"
            )
        return int(number)

    def bus(self, field: str, default: int | None = None) -> str:
        """A bus number. A minus sign only marks the metered end."""
        number = abs(self.number(field, default))
        if number != int(number):
            raise self.fault(f"{field} should be a bus number, not {number:g}")
        return str(int(number))

    @property
    def in_service(self) -> bool:
        return self.code("STAT", range(2), 1) == 1
