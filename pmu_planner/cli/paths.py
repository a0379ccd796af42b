"""The files that a command reads and writes."""

import os
from argparse import Namespace
from pathlib import Path

from pmu_planner.cli import request
from pmu_planner.errors import InputError
from pmu_planner.formats.files import same_file

_INPUTS = ("grid", "bus_table", "sites", "meters", "contingencies", "pin_file", "pmus_file")
OUTPUTS = ("csv", "buses_csv", "equipment_csv", "siting_csv", "lp", "report", "workbook", "save")


def check_outputs(options: Namespace) -> None:
    """Find a wrong path before a long solve, and never write over the user's input."""
    given = {name: getattr(options, name) for name in (*_INPUTS, *OUTPUTS)}
    paths = {name: os.path.realpath(path) for name, path in given.items() if path is not None}
    for name in (name for name in OUTPUTS if name in paths):
        target = Path(paths[name])
        if os.path.isdir(target) or not os.path.isdir(target.parent):  # noqa: PTH112 (never raises)
            raise InputError(
                f"Cannot write {given[name]}: give a file name in a folder that exists."
            )
        others = {other for other in paths if other != name and same_file(paths[other], target)}
        if name == "save" and request.names_study(options.grid):
            others.discard("grid")
        if others:
            raise InputError(f"Cannot write {given[name]}: the same command also uses that file.")
