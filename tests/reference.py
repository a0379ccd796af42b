"""Published figures and grids, kept in a `shared` folder beside the checkout."""

import csv
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_file(name):
    """The path of a reference file. Skips the test where the file is absent."""
    if not (SHARED / name).is_file():
        pytest.skip(f"../shared/{name} is not here; it is not part of the project")
    return SHARED / name


def reference_rows(name):
    """The rows of a reference table, as parameters: one skipped parameter if there are none."""
    path = SHARED / "reference" / name
    rows = list(csv.DictReader(path.read_text().splitlines())) if path.is_file() else []
    if not rows:
        reason = f"../shared/reference/{name} is absent or empty"
        return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]
    return [pytest.param(row, id=next(iter(row.values()))) for row in rows]
