"""The headings of the sites table: which are read, which are refused, and which need no note."""

import re
from collections.abc import Callable
from difflib import get_close_matches

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.bus_table import ID_NAMES
from pmu_planner.formats.tables.buses import BUS_NAMES, ZERO_INJECTION_NAMES
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.records import (
    Records,
    Vocabulary,
    key_of,
)
from pmu_planner.formats.tables.sheets import Row
from pmu_planner.model import Grid, Site
from pmu_planner.table import Cell, cell_text

CHOICES = tuple(field for field in Site._fields if field != "excused")
"""The columns that change a problem. A bus is excused by a value under `observe`."""
SITE_NAMES = {
    "bus": f"{ID_NAMES} pmu pmus pmubus",
    "name": BUS_NAMES["name"],
    "cost": "pmucost cost costs sitecost price costusd costeur costgbp installationcost "
    "priceusd priceeur pricegbp",
    "status": "status sitestatus pmustatus choice state pinnedorchosen",
    "observe": "observe needsobserving mustobserve mustbeobserved required",
    "zero_injection": ZERO_INJECTION_NAMES,
}
SITE_COLUMNS = Vocabulary(
    **SITE_NAMES,
    substation=" ".join(BUS_NAMES[f"substation{way}"] for way in ("", "_name", "_number")),
    substation_cost="substationcost substationcosts stationcost subcost substationprice "
    "substationcostusd substationcosteur substationcostgbp",
    currency="currency",
)


def bus_apart_from_substation(columns: dict[str, int], heading: Row) -> dict[str, int]:
    """A column that stands in for the buses does not name their substations as well."""
    if columns["bus"] != columns.get("substation"):
        return columns
    if "name" in columns and key_of(heading.cells[columns["bus"]]) != "substation":
        return columns | {"bus": columns["name"]}
    return {role: at for role, at in columns.items() if role != "substation"}


def refuse_misspelt(records: Records) -> None:
    """Other columns are welcome, but a cost under "Costt" or "Cost (k$)" must not go unnoticed."""
    roles = [role for role in CHOICES if not role.startswith("substation")]
    absent = {key_of(role): role for role in roles if role not in records.columns}
    for heading in records.unused:
        key = key_of(heading)
        close = get_close_matches(key, absent, cutoff=0.8) or [one for one in absent if one in key]
        meant = absent[close[0]] if close and key != "observed" else None
        meant = "cost" if "price" in key and "cost" in absent else meant
        if re.search("(sub|station).*(cost|price)|(cost|price).*(sub|station)", key):
            meant = None if "substation_cost" in records.columns else "substation_cost"
        if meant:
            raise InputError(
                f"{records.sheet.place}: is the column '{heading}' meant as '{meant}'? "
                "Call it that, or remove it."
            )


def repeats_grid(records: Records, heading: Row, column: str, grid: Grid) -> bool:
    """Whether a column says only what the grid does, as those of an exported table do."""
    facts, terminals = grid.facts, grid.facts.dc_terminals
    readers: dict[str, Callable[[str], Cell]] = {
        "kv": lambda bus: grid.bus(bus).kv,
        "area": facts.areas.get,
        "capacitymw": (facts.capacities or {}).get,
        "dcterminal": lambda bus: None if terminals is None else bus in terminals,
    }
    known = readers.get(key_of(column))
    at, bus_at = heading.cells.index(column), records.columns["bus"]
    cells = ((unprotect(row.cell(bus_at)), unprotect(row.cell(at))) for row in records.rows)
    return known is not None and all(
        text == cell_text(known(grid.bus(bus).id)) for bus, text in cells if text and bus in grid
    )
