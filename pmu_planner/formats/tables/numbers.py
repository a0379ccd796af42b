"""Columns of numbers, with decimal commas and thousands separators."""

import math
import re
import unicodedata
from collections.abc import Iterable

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.sheets import DATE, WORKBOOK

_GROUP_SPACE = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""Such as 1.234, which is a little over one in London and over a thousand in Berlin."""
# Pairs before the last three digits are the Indian way: 1,50,000.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])(?:(?:\d{3}\1)*|(?:\d\d,)*)\d{3}((?!\1)[.,]\d*)?")


class NumberColumn:
    """Reads numbers with the decimal mark that their column shows.

    `unit` may follow each number. `large` is for quantities that often reach the thousands.
    """

    def __init__(
        self, cells: Iterable[str], delimiter: str, unit: str = "", *, large: bool = False
    ) -> None:
        self._delimiter, self._unit, self._large = delimiter, unit, large
        numbers = {self.digits(cell) for cell in set(cells)}
        self.marks = set(map(_decimal_mark, numbers)) - {""}
        self._has_hundreds = any(re.fullmatch(r"[1-9]\d\d", one) for one in numbers)

    def digits(self, text: str) -> str:
        """A cell without its unit, and without spaces or apostrophes between thousands."""
        return ungapped(re.sub(f"(?i){self._unit}$", "", text))

    def read(self, text: str, what: str) -> float | None:
        """The number, or `None` for an empty cell."""
        if not text:
            return None
        digits = self.digits(text)
        if grouped := _GROUPED.fullmatch(digits):
            is_fraction = self.is_fraction(digits, text) if _EITHER.fullmatch(digits) else False
            if is_fraction is None:
                whole, fraction = digits[:-4] + digits[-3:], _plain_fraction(digits)
                raise InputError(
                    f"{what} '{text}' is ambiguous: write {text.replace(digits, whole)} for the "
                    f"whole number, or {text.replace(digits, fraction)} for the fraction."
                )
            digits = digits if is_fraction else digits.replace(grouped[1], "")
        digits = digits.replace(",", ".")
        if not _PLAIN.fullmatch(digits) or not math.isfinite(float(digits)):
            raise InputError(f"{what} '{text.removeprefix(DATE)}' is not a number.")
        return float(digits)

    def is_fraction(self, digits: str, text: str) -> bool | None:
        """Whether the mark in a number such as 1.234 is the decimal one. `None` if in doubt."""
        mark, padded = digits[-4], digits.endswith("0")
        if self._delimiter == WORKBOOK:
            # Its numbers reach us with a point, whatever its text cells hold, but never end in 0.
            if mark == "." and not padded:
                return True
            if mark == "," or "," in self.marks:
                return None
        if self.marks:
            return mark in self.marks if len(self.marks) == 1 else None
        # A program that pads 15 to 15.000 would not write a bare 900 beside it.
        odd_padding = self._large and padded and self._has_hundreds
        # Semicolons are how Excel saves in the countries that write a decimal comma.
        if mark == ("," if self._delimiter == ";" else "."):
            return None if odd_padding else True
        return False if odd_padding else None


def ungapped(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    return _GROUP_SPACE.sub("", plain.strip())


def _plain_fraction(digits: str) -> str:
    """The same fraction with other than three decimals."""
    return digits.rstrip("0").rstrip(".,") if digits.endswith("0") else f"{digits}0"


def _decimal_mark(digits: str) -> str:
    """The decimal mark that this number proves to be in use, if any."""
    if _EITHER.fullmatch(digits):
        return ""
    if grouped := _GROUPED.fullmatch(digits):
        return "," if grouped[1] == "." else "."
    marked = re.fullmatch(r"[+-]?\d*([.,])\d+", digits)
    return marked[1] if marked else ""
