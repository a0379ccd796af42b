"""pandapower networks, read as plain tables.

pandapower's own `from_json` builds whatever objects a file names, and so can run code. Nothing
here imports pandapower.
"""

from pmu_planner.formats.pandapower.sources import net_from_excel, net_from_json, net_from_object
from pmu_planner.formats.pandapower.topology import grid_from_net
from pmu_planner.model import Grid

__all__ = ["grid_from_net", "net_from_json", "net_from_object", "read_excel", "read_json"]


def read_json(data: bytes, name: str) -> Grid:
    return grid_from_net(net_from_json(data, name))


def read_excel(data: bytes, name: str) -> Grid:
    from pmu_planner.formats.workbook import read_sheets

    return grid_from_net(net_from_excel(read_sheets(data, name), name))
