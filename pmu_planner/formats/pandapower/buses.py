"""The buses of a pandapower network: what each is called, and where it stands."""

import json
import math
from collections.abc import Callable
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.pandapower.tables import Net, Row
from pmu_planner.model import Bus

Relabel = Callable[[Bus], Bus]


class Buses:
    """Adds the buses, and then finds them by the index that other tables refer to."""

    def __init__(self, net: Net, builder: GridBuilder, relabel: Relabel | None) -> None:
        rows = net.rows("bus")
        limits.check_count(len(rows), limits.MAX_BUSES, "buses", net.name)
        names = [row.text("name") for row in rows]
        by_name = all(names) and len(set(names)) == len(names)
        if not by_name:
            builder.note(
                "Buses are identified by their index, because their names are missing or repeat."
            )
        elif relabel is None:
            builder.note("Buses are identified by their name, not by their index.")
        places = {row.index: (row.get("x"), row.get("y")) for row in net.rows("bus_geodata")}
        substation, area = _grouping_columns(rows)
        self._ids: dict[str, str] = {}
        self.kv: dict[str, float] = {}
        """The rated voltage of each bus by id, as the file has it."""
        for row, name in zip(rows, names, strict=True):
            if not row.index or row.index in self._ids:
                raise InputError(f"{net.name}: the bus index '{row.index}' is empty or repeats.")
            kv = row.number("vn_kv")
            bus = Bus(
                name if by_name else row.index,
                "" if by_name else name,
                kv if 0 < kv < math.inf else None,
                True,
                _position(row.get("geo") or places.get(row.index)),
            )
            bus = relabel(bus) if relabel else bus
            builder.add_bus(bus, row.in_service)
            self._ids[row.index], self.kv[bus.id] = bus.id, kv
            builder.facts.substations[bus.id] = substation and row.text(substation)
            builder.facts.areas[bus.id] = area and row.text(area)

    def find(self, index: str) -> str | None:
        return self._ids.get(index)

    def at(self, row: Row, column: str = "bus") -> str:
        """The id of the bus that this element names in this column."""
        index = row.text(column)
        if index not in self._ids:
            raise InputError(f"{row}: {column} is '{index}', but no bus has that index.")
        return self._ids[index]


def _grouping_columns(rows: list[Row]) -> tuple[str, str]:
    """The columns that hold a bus's substation and its area, or "" where none does."""

    def first_filled(*columns: str) -> str:
        present = (column for column in columns if rows and column in rows[0])
        return next((column for column in present if any(row.text(column) for row in rows)), "")

    # pandapower has only `zone`. SimBench and the PowerFactory converter add the other columns,
    # and the CIM converter puts the substation's name into `zone`.
    if first_filled("substation_id") and first_filled("origin_class"):
        regions = ("area", "subgeographicalregion_name", "geographicalregion_name")
        return first_filled("substation", "zone", "substation_id"), first_filled(*regions)
    return first_filled("substation", "substat"), first_filled("area", "pf_area", "zone")


def _position(place: Any) -> tuple[float, float] | None:
    """From a GeoJSON point or, as before release 3, from a pair."""
    try:
        point = place
        while isinstance(point, str):  # In a workbook it is encoded twice.
            point = json.loads(point)
        x, y = map(float, (point["coordinates"] if isinstance(point, dict) else point)[:2])
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        return None
    return (x, y) if math.isfinite(x + y) else None
