"""A heuristic order of installation: the one that observes most for the money spent so far."""

import numpy as np

from pmu_planner.clock import Clock
from pmu_planner.forts import ObservedSet
from pmu_planner.model import Device
from pmu_planner.plan import Plan
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.questions.greedy import Greedy
from pmu_planner.solver.questions.moves import Moves

FREE = 1e-9
"""The price of a PMU that costs nothing, so that it can divide."""


def greedy_order(plan: Plan, clock: Clock) -> tuple[Device, ...]:
    """Building up suits the first PMUs and taking apart the last, so try both.

    The better order is the one with less area above its curve of buses against spending.
    """
    instance = Instance.of(plan.problem, assignments=False)
    complete = instance.selection_of(plan)
    installed = np.zeros_like(complete)
    installed[plan.problem.grid.indices(plan.problem.installed)] = True
    observed, prices = ObservedSet(instance.incidence), np.maximum(instance.choices.costs, FREE)
    greedy, new = Greedy(observed, Moves(instance, complete), prices, clock), complete & ~installed

    observed.move_to(installed)
    built, built_area, missing = [], 0.0, observed.missing
    for move in greedy.walk(installed.copy(), new, adding=True):
        built.append(move[0])
        built_area, missing = built_area + prices[move].sum() * missing, observed.missing

    dismantled, dismantled_area = [], 0.0
    for move in greedy.walk(complete.copy(), new, adding=False):
        if clock.expired():
            break
        dismantled.append(move[0])
        dismantled_area += prices[move].sum() * observed.missing

    better = len(dismantled) == len(built) and dismantled_area < built_area
    places = {column: at for at, column in enumerate(dismantled[::-1] if better else built)}
    pairs = zip(instance.columns.columns_of(plan.devices), plan.devices, strict=True)
    ordered = sorted(pairs, key=lambda pair: places.get(pair[0], len(places)))
    return tuple(device for _, device in ordered if not device.installed)
