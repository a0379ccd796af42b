"""`load_grid`: a grid from a built-in name, a file, or another library's object."""

import os
import sys
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from pmu_planner.errors import InputError
from pmu_planner.formats.cases import Case, catalogue, find_case, load_case
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.powsybl.folder import read_path
from pmu_planner.formats.recognition import read_grid
from pmu_planner.model import Grid


def load_grid(source: object, *, bus_table: str | os.PathLike[str] | None = None) -> Grid:
    """The grid of a built-in name, a path, or a pandapower, pypowsybl or networkx object.

    A saved study gives its grid, and a `Grid` is returned as it is. `bus_table` is the path of a
    table that describes the buses of a branch list. Raises `InputError` if there is no such grid.
    """
    if isinstance(source, str) and not os.path.isfile(source):  # noqa: PTH113 (never raises)
        source = find_case(source) or _as_path(source)
    if isinstance(source, str | os.PathLike):
        table = None if bus_table is None else (read_file(bus_table), Path(bus_table).name)
        return read_grid(*read_path(source), bus_table=table)
    if bus_table is not None:
        raise InputError("A bus table goes only with the file of a branch list.")
    return _from_object(source)


def _as_path(text: str) -> str:
    """A bare word that names no file is more likely a case, misspelt."""
    if os.path.exists(text) or any(mark in text for mark in "./\\"):  # noqa: PTH110
        return text
    close = get_close_matches(text, [case.name for case in catalogue()], n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"There is no file or built-in case '{text}'.{hint}")


def _from_object(source: object) -> Grid:
    if isinstance(source, Grid):
        return source
    if isinstance(source, Case):
        return load_case(source)
    if isinstance(source, Mapping) and hasattr(source.get("bus"), "columns"):
        from pmu_planner.formats.pandapower import grid_from_net, net_from_object

        net = net_from_object(source)
        return grid_from_net(net, title=net.name)
    # Whoever holds such a network has imported its library, which is optional and slow to load.
    if (library := sys.modules.get("pypowsybl.network")) and isinstance(source, library.Network):
        from pmu_planner.formats.powsybl.network import grid_from_object

        return grid_from_object(source)
    import networkx as nx

    if isinstance(source, nx.Graph):
        from pmu_planner.formats.graphs.graph import grid_from_graph

        return grid_from_graph(source)
    raise InputError(
        f"A {type(source).__name__} is not a grid: give a built-in name, a path, a pandapower net, "
        "a pypowsybl network or a networkx graph."
    )
