"""Which cells of a table name the same bus.

`12.0` is bus 12 and `007` is not bus 7. Where a spelling could mean either of two buses, the file
is refused, because either guess could join the wrong ones.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from pmu_planner.errors import InputError, listing
from pmu_planner.readers.cells import is_missing, plain_id, whole_number, without_grouping

_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+[1-9]\d")
_FRACTION = re.compile(r"\d+[.,]\d+")
_FOOTER = re.compile(r"(grand |sub)?(totals?|sum|summe|count|end|\?+|tbd|\.\.\.|…)\W*", re.I)


def identify(places: Mapping[str, str]) -> dict[str, str]:
    """The bus id for each distinct cell. `places` gives each cell's first place, for messages."""
    spellings = _Spellings(places)
    ids = {}
    for cell, place in places.items():
        try:
            ids[cell] = cell if cell.isdigit() else spellings.id_of(cell)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return ids


class _Spellings:
    def __init__(self, cells: Iterable[str]) -> None:
        self.cells = set(cells)
        fractions = {cell for cell in self.cells if _FRACTION.fullmatch(cell)}
        self.numbered = any(cell.isdigit() for cell in self.cells)
        # Among 1.1 and 1.2, 1.0 is a name as well. So is 1.000 among 999 and 1.001.
        self.dotted_names = any(
            not whole_number(cell) and not without_grouping(cell) for cell in fractions
        )
        self.thousands = self.numbered or any(not whole_number(cell) for cell in fractions)
        self.has_names = any(
            re.search(r"[^\d.,e+-]", cell) and not _is_placeholder(cell) for cell in self.cells
        )

    def id_of(self, cell: str) -> str:
        text = plain_id(cell)
        if text != cell:
            return text
        if _is_placeholder(text) and (not self.has_names or text.casefold() in ("n/a", "-", "nan")):
            raise InputError(f"'{text}' is not a bus. Fill it in, or remove the row.")
        if _ROUNDED.fullmatch(text):
            raise InputError(f"Excel has rounded a bus to {text}. Save that column as text.")
        whole, ungrouped = whole_number(text), without_grouping(text)
        if whole and not self.dotted_names and not (ungrouped and self.thousands):
            return whole
        for rival in (whole, ungrouped):
            if rival in self.cells:
                raise InputError(
                    f"'{text}' may or may not be bus {rival}. "
                    "Write each bus in one way, without thousands separators."
                )
        return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _is_placeholder(text: str) -> bool:
    return is_missing(text) or bool(_FOOTER.fullmatch(text))


def lookalike_notes(ids: Iterable[str]) -> list[str]:
    """A warning about buses that differ only in case, spaces or leading zeros."""
    groups: dict[str, list[str]] = {}
    for bus in ids:
        groups.setdefault("".join(bus.casefold().split()).lstrip("0"), []).append(bus)
    alike = [" / ".join(f"'{bus}'" for bus in group) for group in groups.values() if len(group) > 1]
    if not alike:
        return []
    return [f"Check these names, which look alike but are different buses: {listing(alike, 5)}."]
