"""The substation, area and position of each voltage level."""

import math

from pmu_planner.formats.powsybl.names import distinct
from pmu_planner.formats.powsybl.survey import Node
from pmu_planner.formats.powsybl.tables import Tables


class Regions:
    def __init__(self, tables: Tables) -> None:
        self._surveyed = tables.survey.substations is not None
        stations = tables.by_id("substations")
        self._station_of = tables.network.get_voltage_levels()["substation_id"].to_dict()
        self._positions = {
            key: (row.longitude, row.latitude)
            for key, row in tables.extension("substationPosition").items()
            if math.isfinite(row.longitude + row.latitude)
        } | tables.survey.positions
        regions = tables.property("CGMES.regionName")
        self._countries = {
            key: row.country or regions.get(key, "") for key, row in stations.items()
        }
        self._areas = _areas(tables)
        names = tables.survey.substations
        if names is None:
            names = {key: tables.name(row) for key, row in stations.items()}
        self.substations = distinct(
            {
                key: [name, f"{name} ({country})"]
                if (country := self._countries.get(key))
                else [name]
                for key, name in names.items()
            }
        )
        """Each substation's name, by its id."""

    def complete(self, node: Node, level: str) -> Node:
        if self._surveyed:
            return node
        station = self._station_of[level]
        area = self._areas.get(level) or self._countries.get(station, "")
        return node._replace(substation=station, area=area, position=self._positions.get(station))


def _areas(tables: Tables) -> dict[str, str]:
    """By voltage level. A network may be divided in several ways; control areas go first."""
    areas = tables.by_id("areas")
    members = tables.rows("areas_voltage_levels")
    kinds = {areas[row.id].area_type for row in members}
    chosen = min(kinds, key=lambda kind: ("control" not in kind.lower(), kind), default="")
    names = distinct(
        {key: [tables.name(row)] for key, row in areas.items() if row.area_type == chosen}
    )
    return {row.voltage_level_id: names[row.id] for row in members if row.id in names}
