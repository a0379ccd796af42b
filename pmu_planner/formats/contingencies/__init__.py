"""A planner's list of contingencies, from a table."""

from os import PathLike
from pathlib import Path

from pmu_planner.formats.contingencies.table import read_table
from pmu_planner.formats.limits import read_file
from pmu_planner.model import Grid
from pmu_planner.model.contingencies import Contingencies

__all__ = ["load_contingencies", "read_contingencies"]


def load_contingencies(path: str | PathLike[str], grid: Grid) -> Contingencies:
    """The cases in a file, for `solve(contingencies=...)`. See `read_contingencies`."""
    return read_contingencies(read_file(Path(path)), Path(path).name, grid)


def read_contingencies(data: bytes, name: str, grid: Grid) -> Contingencies:
    """The cases of a table. Their `notes` say what was assumed or not used.

    Raises one `InputError` with every fault, by row.
    """
    return read_table(data, name, grid)
