"""A planner's list of contingencies, from a table or a PSS/E `.con` file."""

from os import PathLike
from pathlib import Path

from pmu_planner.collector import collector_paused
from pmu_planner.formats.contingencies.con_file import is_con_file, read_con_file
from pmu_planner.formats.contingencies.table import read_table
from pmu_planner.formats.limits import check_size, read_file
from pmu_planner.formats.packing import unpacked
from pmu_planner.model import Grid
from pmu_planner.model.contingencies import Contingencies

__all__ = ["load_contingencies", "read_contingencies"]


def load_contingencies(path: str | PathLike[str], grid: Grid) -> Contingencies:
    """The cases in a file, for `solve(contingencies=...)`. See `read_contingencies`."""
    return read_contingencies(read_file(Path(path)), Path(path).name, grid)


def read_contingencies(data: bytes, name: str, grid: Grid) -> Contingencies:
    """The cases of a table or a `.con` file. Their `notes` say what was assumed or not used.

    Raises one `InputError` with every fault, by row or line.
    """
    check_size(len(data), name)
    data, name = unpacked(data, name)
    with collector_paused():
        return (read_con_file if is_con_file(data, name) else read_table)(data, name, grid)
