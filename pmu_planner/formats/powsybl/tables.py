"""A network's tables as plain rows, in an order that does not depend on the file's."""

import re
from collections import defaultdict, namedtuple
from typing import Any

from pmu_planner.formats.powsybl.survey import Survey

BASE_MVA = 100
_MACHINE_MADE = re.compile(r"[0-9a-f]{8}-?(?:[0-9a-f]{4}-?){3}[0-9a-f]{8}", re.IGNORECASE)

Row = Any
"""A named tuple of a table's columns, with the element's id as `id`."""


class Tables:
    def __init__(self, network: Any, survey: Survey) -> None:
        self.network, self.survey = network, survey
        self._names_first = network.source_format == "CGMES"
        self._properties = network.get_elements_properties()
        self.types: dict[str, str] = network.get_identifiables()["type"].to_dict()
        self.terminals: defaultdict[str, list[Row]] = defaultdict(list)
        for row in _rows(network.get_terminals()):
            self.terminals[row.id].append(row)

    def rows(self, table: str) -> list[Row]:
        """A row that stands for several elements in parallel comes once for each."""
        frame = getattr(self.network, f"get_{table}")(all_attributes=True)
        rows = sorted(_rows(frame), key=lambda row: natural(row.id))
        return [row for row in rows for _ in range(self.survey.counts.get(row.id, 1))]

    def by_id(self, table: str) -> dict[str, Row]:
        return {row.id: row for row in self.rows(table)}

    def extension(self, name: str) -> dict[str, Row]:
        return {row.id: row for row in _rows(self.network.get_extensions(name))}

    def property(self, key: str) -> dict[str, str]:
        """What the importer kept of the file under this key, by element."""
        return self._properties["value"][self._properties["key"] == key].to_dict()

    def name(self, row: Row) -> str:
        return self.survey.names.get(row.id) or " ".join(row.name.split()) or row.id.strip()

    def label(self, row: Row) -> str:
        """An element's id where people chose it, and else its name."""
        opaque = self._names_first or _MACHINE_MADE.search(row.id)
        return self.name(row) if opaque else row.id.strip() or self.name(row)


def _rows(frame: Any) -> list[Row]:
    """Several times quicker than `itertuples` on wide tables of a few rows."""
    if not len(frame):
        return []
    row = namedtuple("row", ["id", *frame.columns], rename=True)  # type: ignore[misc]
    values = frame.to_numpy(object).tolist()
    return [row._make((key, *cells)) for key, cells in zip(frame.index, values, strict=True)]


def natural(text: str) -> tuple[list[str], str]:
    """A key that sorts B2 before B10."""
    parts = re.split(r"(\d+)", text)
    parts[1::2] = (digits.zfill(12) for digits in parts[1::2])
    return parts, text
