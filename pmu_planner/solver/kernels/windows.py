"""Changing a large cover in one place at a time."""

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.solver.kernels.covering import improve_cover
from pmu_planner.solver.kernels.presolve import transpose


@kernel
def improve_near(
    starts: Ints,
    items: Ints,
    demands: Ints,
    costs: Ints,
    cover: Mask,
    centres: Ints,
    size: int,
    steps: int,
    seed: int,
) -> None:
    """Run the local search on the `size` columns nearest each centre, holding the others still."""
    column_starts, column_rows = transpose(starts, items, len(costs))
    number, visit = np.full(len(costs), -1), np.full(len(demands), -1)
    columns, rows = np.empty(size, np.int64), np.empty(len(demands), np.int64)
    near_starts, near_items = np.zeros_like(starts), np.empty_like(items)
    near_demands, near_costs = np.empty_like(demands), np.empty_like(columns)
    near_cover = np.zeros(size, np.bool_)
    for centre in centres:
        if not cover[centre]:
            continue
        columns[0], number[centre] = centre, 0
        width, touched, done = 1, 0, 0
        while done < width:
            for at in range(column_starts[columns[done]], column_starts[columns[done] + 1]):
                row = column_rows[at]
                if visit[row] == centre:
                    continue
                visit[row], rows[touched] = centre, row
                touched += 1
                for inner in range(starts[row], starts[row + 1]):
                    if number[items[inner]] < 0 and width < size:
                        columns[width], number[items[inner]] = items[inner], width
                        width += 1
            done += 1
        height = cost = 0
        for row in rows[:touched]:
            end, demand = near_starts[height], demands[row]
            for at in range(starts[row], starts[row + 1]):
                near_items[end] = number[items[at]]
                end += number[items[at]] >= 0
                demand -= cover[items[at]] and number[items[at]] < 0
            if demand > 0:
                near_demands[height], near_starts[height + 1] = demand, end
                height += 1
        for at in range(width):
            near_costs[at], near_cover[at] = costs[columns[at]], cover[columns[at]]
            cost += near_costs[at] * near_cover[at]
        improve_cover(
            near_starts[: height + 1],
            near_items[: near_starts[height]],
            near_demands[:height],
            near_costs[:width],
            near_cover[:width],
            cost - costs[centre],
            steps,
            seed + centre,
        )
        for at in range(width):
            cover[columns[at]], number[columns[at]] = near_cover[at], -1


@routine
def _leader(leaders: Ints, column: int) -> int:
    while leaders[column] != column:
        leaders[column] = leaders[leaders[column]]
        column = leaders[column]
    return column


@kernel
def adopt(starts: Ints, items: Ints, demands: Ints, costs: Ints, cover: Mask, other: Mask) -> None:
    """Change `cover` into `other` in just the places where that saves something.

    Where two covers differ, the rows that their shared columns leave unmet tie the differences
    into groups, and each group can be taken from either cover.
    """
    leaders = np.arange(len(costs))
    for row in range(len(demands)):
        demand, first = demands[row], -1
        for at in range(starts[row], starts[row + 1]):
            demand -= cover[items[at]] and other[items[at]]
        for at in range(starts[row], starts[row + 1] if demand > 0 else 0):
            if cover[items[at]] != other[items[at]]:
                first = items[at] if first < 0 else first
                leaders[_leader(leaders, items[at])] = _leader(leaders, first)
    savings = np.zeros(len(costs), np.int64)
    for column in range(len(costs)):
        if cover[column] != other[column]:
            savings[_leader(leaders, column)] += costs[column] if cover[column] else -costs[column]
    for column in range(len(costs)):
        if savings[_leader(leaders, column)] > 0:
            cover[column] = other[column]
