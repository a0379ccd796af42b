"""The sample files, each with the tables that go with it."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pmu_planner.formats.contingencies import read_contingencies
from pmu_planner.formats.tables.meters import read_meters
from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.study import Study
from pmu_planner.ui import opening
from pmu_planner.ui.launch import SAMPLES

_ROW = re.compile(r"^\| `([^`]+)` \| (.+) \|$", re.MULTILINE)
_TABLE = re.compile(r"_(buses|sites|meters)\.csv$|\.con$")


class Sample(NamedTuple):
    name: str
    about: str
    tables: dict[str, str]
    """The file of its "sites", its "meters" and its "contingencies", where it has one."""
    bus_table: str | None


def samples() -> dict[str, Sample]:
    """The grids in the folder's README. The tables of `x.raw` are `x_sites.csv` and the like."""
    about = dict(_ROW.findall((SAMPLES / "README.md").read_text(encoding="utf-8")))
    found = {}
    for name in about:
        if _TABLE.search(name):
            continue
        family = Path(name).stem.removesuffix("_branches")
        files = {kind: f"{family}_{kind}.csv" for kind in ("sites", "meters")}
        files["contingencies"] = f"{family}.con"
        tables = {kind: file for kind, file in files.items() if file in about}
        bus_table = f"{family}_buses.csv" if name.endswith("_branches.csv") else None
        found[name] = Sample(name, about[name].replace("`", ""), tables, bus_table)
    return found


def study_of(sample: Sample, tables: Collection[str], like: Study | None = None) -> Study:
    """A new study of the sample, with those of its tables whose kind is in `tables`."""
    study = opening.from_file(
        _file(sample.name), _file(sample.bus_table) if sample.bus_table else None, like
    )
    problem = study.problem
    if "sites" in tables:
        problem = problem.with_sites(read_sites(*_file(sample.tables["sites"]), problem.grid))
    if "meters" in tables:
        meters = read_meters(*_file(sample.tables["meters"]), problem.grid)
        problem = replace(problem, meters=tuple(meters))
    if "contingencies" in tables:
        cases = read_contingencies(*_file(sample.tables["contingencies"]), problem.grid)
        problem = replace(problem, contingencies=cases)
    return Study(problem, None, study.settings)


def _file(name: str) -> opening.File:
    return (SAMPLES / name).read_bytes(), name
