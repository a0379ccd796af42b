"""Results from elsewhere, for the tests and the benchmarks. Each file in `data` names its source.

A file lists grids. A grid is a built-in `case`, a `file` of the matpower package, or a file in a
`shared` folder beside the checkout. What is said of a grid holds for each of its `results`.
"""

import tomllib
from pathlib import Path

import pytest

from pmu_planner import Problem, load_contingencies, load_grid
from tests.formats.published import MATPOWER

DATA = Path(__file__).with_name("data")
SHARED = Path(__file__).resolve().parents[2] / "shared"

_QUESTION = (
    *("rule", "survive", "pmu_cost", "substation_cost"),
    *("channels", "pmus_per_bus", "max_error_percent", "contingencies"),
)


def reference_grids(name):
    """The grids of `data/<name>.toml`, as dictionaries."""
    return tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))["grid"]


def reference_results(name):
    """One dictionary for each result, with the facts of its grid."""
    return [
        {key: value for key, value in grid.items() if key != "results"} | result
        for grid in reference_grids(name)
        for result in grid.get("results", [{}])
    ]


def reference_rows(name, where=lambda row: True):
    """The results as test parameters, named for their grid and question."""
    rows = [pytest.param(row, id=_label(row)) for row in reference_results(name) if where(row)]
    assert rows, f"No result of {name} is chosen."
    return rows


def reference_grid(row):
    """The grid that a result is about."""
    if "shared" in row:
        return load_grid(shared_file(row["shared"]))
    return load_grid(MATPOWER / "data" / row["file"] if "file" in row else row["case"])


def reference_problem(row):
    """The problem that a result answers, and a name for it."""
    same = ("rule", "pmu_cost", "substation_cost", "channels", "pmus_per_bus", "area", "min_kv")
    grid, options = reference_grid(row), {name: row[name] for name in same if name in row}
    options["survive"] = list(filter(None, row.get("survive", "").split(",")))
    if "max_error_percent" in row:
        options["max_error"] = row["max_error_percent"] / 100
    if "contingencies" in row:
        path = shared_file(f"grids/contingencies/{row['contingencies']}")
        options["contingencies"] = load_contingencies(path, grid)
    return Problem(grid, **options), _label(row)


def shared_file(name):
    """The path of a file in the `shared` folder. Skips the test where the file is absent."""
    if not (SHARED / name).is_file():
        pytest.skip(f"../shared/{name} is not here; it is not part of the project")
    return SHARED / name


def _label(row):
    grid = Path(row.get("case") or row.get("file") or row["shared"]).stem
    return "-".join([grid, *(str(row[key]) for key in _QUESTION if key in row)])
