"""Saying why no plan meets an accuracy target."""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.electrical import needed_errors, within_target
from pmu_planner.errors import listing
from pmu_planner.plan import Conflict
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.infeasibility.obstacles import in_declared_order
from pmu_planner.solver.requirements.accuracy import Accuracy
from pmu_planner.wording import percent, the_bus


def accuracy_conflict(instance: Instance, target: float, everywhere: Mask) -> Conflict | None:
    """The buses that miss the target even with every column that may be chosen."""
    problem, grid, columns = instance.problem, instance.problem.grid, instance.columns
    if problem.error <= target and everywhere[: len(grid.buses)][problem.required].all():
        return None  # No estimate is worse than the bus's own PMU.
    errors = needed_errors(problem, instance.placement_of(everywhere))
    if within_target(errors.max(), target):
        return None
    ranked = np.argsort(-errors, kind="stable").tolist()
    short = [bus for bus in ranked if not within_target(errors[bus], target)]
    best = tuple((grid.ids[bus], float(errors[bus])) for bus in short)
    bans: tuple[str, ...] = ()
    if (liftable := instance.banned).any():
        remedies = Accuracy(instance, target).remedies(short[0], everywhere, liftable)
        bans = grid.ids_of(np.unique(columns.buses[remedies]))
    reach = listing(
        f"{percent(error) if error < np.inf else 'undetermined'} at {the_bus(bus)}"
        for bus, error in best
    )
    cause = (
        f"No plan keeps every expected error within {percent(target)}. Even with PMUs at every "
        f"allowed bus, the least error is {reach}."
    )
    near = [far for bus in short for far in grid.neighbours[bus]]
    in_the_way = {
        "max_error": True,
        "pmus_per_bus": True,
        "forbidden": bool(bans),
        "channels": problem.channels == 0,
        "area": problem.scope.outside.mask[near].any(),
    }
    options = in_declared_order(filter(in_the_way.__getitem__, in_the_way))
    return Conflict(grid.ids_of(short), bans, cause=cause, best_errors=best, options=options)
