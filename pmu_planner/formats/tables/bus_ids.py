"""Which cells of a table name the same bus.

`12.0` is bus 12 and `007` is not bus 7. Where a spelling could mean either of two buses, the file
is refused, because either guess could join the wrong ones.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.tables.cells import (
    is_missing,
    lookalikes,
    one_spelling,
    plain_id,
    whole_number,
    without_grouping,
)

_ROUNDED = re.compile(r"\d([.,]\d{1,5})?E\+[1-9]\d")
_FRACTION = re.compile(r"\d+[.,]\d+")
_FOOTER = re.compile(r"(grand |sub)?(totals?|sum|summe|count|end|\?+|tbd|\.\.\.|…)\W*", re.I)


def identify(places: Mapping[str, str]) -> dict[str, str]:
    """The bus id for each distinct cell. `places` gives each cell's first place, for messages."""
    spellings = _Spellings(places)
    ids = {}
    for cell, place in places.items():
        try:
            ids[cell] = cell if cell.isdigit() and cell.isascii() else spellings.id_of(cell)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return ids


class _Spellings:
    """What one cell means depends on how the file spells its other buses."""

    def __init__(self, cells: Iterable[str]) -> None:
        self.cells = set(cells)
        others = {cell for cell in self.cells if not cell.isdigit()}
        self.has_numbers = len(others) < len(self.cells)
        self.has_names = any(
            re.search(r"[^\d\s.,'\u2019eE+-]", cell) and not _is_placeholder(cell)
            for cell in others
        )
        fractions = {
            cell for cell in others if _FRACTION.fullmatch(cell) and not whole_number(cell)
        }
        # Among 1.1 and 1.2, 1.0 is a name as well. Among 999 and 1.001, 1.000 is a thousand.
        self.dotted_names = not all(map(without_grouping, fractions))
        self.grouped = self.has_numbers and bool(fractions) and not self.dotted_names

    def id_of(self, cell: str) -> str:
        text = plain_id(cell)
        if text != cell:
            return text
        if _is_placeholder(text) and (not self.has_names or text.casefold() in ("n/a", "-", "nan")):
            raise InputError(f"'{text}' is not a bus. Fill it in, or remove the row.")
        if _ROUNDED.fullmatch(text):
            raise InputError(f"Excel has rounded a bus to {text}. Save that column as text.")
        return self._number(text) or one_spelling(text)

    def _number(self, text: str) -> str | None:
        """The whole number that this spells, if that is beyond doubt."""
        whole, ungrouped = whole_number(text), without_grouping(text)
        if whole and not self.dotted_names and not (ungrouped and self.has_numbers):
            return whole
        if ungrouped and not self.has_names and not _FRACTION.fullmatch(text):
            return ungrouped
        if ungrouped and self.grouped and ungrouped not in self.cells and not self.has_names:
            return ungrouped
        for rival in (whole, ungrouped):
            if rival in self.cells:
                raise InputError(
                    f"'{text}' may or may not be bus {rival}. "
                    "Write each bus in one way, without thousands separators."
                )
        return None


def _is_placeholder(text: str) -> bool:
    return is_missing(text) or bool(_FOOTER.fullmatch(text))


def doubtful_names(ids: Collection[str]) -> Iterator[str]:
    """Warnings about buses that may be slips of the pen."""
    if alike := lookalikes(ids):
        yield f"Check these names, which look alike but are different buses: {listing(alike, 5)}."
    named = [f"'{bus}'" for bus in ids if not bus.isdigit()]
    if 0 < len(named) <= min(3, len(ids) // 4):
        yield f"Check {listing(named)}: every other bus is a number."
