"""A grid's power flow, solved once, or the reason why it has none."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from pmu_planner.errors import InputError
from pmu_planner.model import ElectricalData, Grid

if TYPE_CHECKING:
    from pmu_planner.electrical.power_flow import State


class NoPowerFlowError(InputError):
    """The grid has no electrical state to check against. The message says why."""


def state_of(grid: Grid) -> State:
    if grid.electrical is None:
        raise NoPowerFlowError(
            f"{grid.title} has no complete impedances, so there is no power flow to check "
            "against. MATPOWER, pandapower and PSS/E files carry them."
        )
    state = _solved(grid, grid.electrical)
    if state is None:
        raise NoPowerFlowError(
            f"The power flow of {grid.title} does not converge, so there are no voltages to check "
            "against. Its loads may be more than it can carry."
        )
    if not state.supplied.any():
        raise NoPowerFlowError(
            f"{grid.title} has no running generator or external grid, so it has no power flow."
        )
    return state


@lru_cache(maxsize=2)
def _solved(grid: Grid, data: ElectricalData) -> State | None:
    # `data` is part of the key because grids compare equal whatever their impedances.
    from pmu_planner.electrical.power_flow import solve_state

    return solve_state(grid, data)
