"""The solver's rows as hints for `verification`, which checks each and trusts none."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pmu_planner.arrays import NONE
from pmu_planner.clock import Clock
from pmu_planner.model import Device, Failure
from pmu_planner.plan import Plan
from pmu_planner.solver.encoding.columns import Columns
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import SITING, TARGET, Rows
from pmu_planner.solver.infeasibility.conflict import find_conflict
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run
from pmu_planner.tuning import TUNED
from pmu_planner.verification.hints import FortHint, Hint, Item, ItemHint


def hand_over(plan: Plan, clock: Clock, seed: int) -> tuple[list[Hint], tuple[Device, ...]]:
    """The rows and the best placement of a new search, in which only rows prove the bound."""
    instance = Instance.of(plan.problem, replace(TUNED, reduces=False))
    if find_conflict(instance):
        return [], ()
    engine, run = RowGeneration(instance, seed, None), Run(instance, clock, seed=seed)
    if plan.devices:
        run.offer(instance.selection_of(plan))
    engine.optimise(run)
    hints = list(dict.fromkeys(_hints(instance, engine.rows)))
    return hints, instance.placement_of(run.best) if run.found else ()


def _hints(instance: Instance, rows: Rows) -> Iterator[Hint]:
    failures, items = instance.failures, _items(instance.columns)
    for row, buses, cause in zip(rows.columns, rows.buses, rows.causes.tolist(), strict=True):
        if cause == TARGET:
            yield ItemHint(frozenset(items[column] for column in row.tolist()))
        elif cause != SITING:  # Those follow from the problem.
            failed = failures.identify(cause) if cause >= failures.losses else None
            yield FortHint(fort := frozenset(buses.tolist()), failed)
            if failed is None and failures.losses and failures.circuits:
                # Our row for this fort also stands for the outage of each circuit into it.
                for circuit in instance.columns.network.at_buses.take(buses).items.tolist():
                    if not fort.issuperset(instance.problem.grid.ends[circuit]):
                        yield FortHint(fort, (Failure.BRANCH_OUTAGE, circuit))


def _items(columns: Columns) -> list[Item]:
    places = np.zeros(columns.pmus, np.int64)
    for pmu in range(len(columns.problem.grid.buses), columns.pmus):
        places[pmu] = places[columns.parents[pmu]] + 1
    parts = columns.buses.tolist(), places[columns.owners].tolist(), columns.circuits.tolist()
    return [
        (bus, place, None if circuit == NONE else circuit)
        for bus, place, circuit in zip(*parts, strict=True)
    ]
