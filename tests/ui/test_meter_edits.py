"""The edits that the table of meters reports."""

import pytest

from pmu_planner import Problem, load_grid
from pmu_planner.errors import InputError
from pmu_planner.ui.screens.sites.meters import edited


def test_rows_are_changed_deleted_and_added():
    # IEEE 118 has two circuits from 42 to 49, and one from 42 to 41.
    grid = load_grid("case118")
    meters = Problem(grid, meters=[("flow", 1, 2), ("flow", 42, 49, 2), ("injection", 50)]).meters
    edits = {
        "edited_rows": {"1": {"to": "41"}},
        "deleted_rows": [0],
        "added_rows": [{"kind": "injection", "bus": " 7 "}, {"kind": "flow"}],
    }
    assert Problem(grid, meters=edited(meters, edits)).meters == (
        ("injection", "7", None, None),
        ("flow", "42", "41", 1),
        ("injection", "50", None, None),
    )


def test_a_meter_without_its_bus_is_refused():
    edits = {"edited_rows": {}, "deleted_rows": [], "added_rows": [{"kind": "flow", "to": "2"}]}
    with pytest.raises(InputError, match="Give the bus"):
        edited((), edits)
