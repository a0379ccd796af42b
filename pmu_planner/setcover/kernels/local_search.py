"""Good covers by row-weighting local search, on the whole cover or in one window at a time.

The search stays just under the best cost so far, and raises the weight of the rows that it leaves
unmet, so that they win in the end. All rows must be met at once, which a large cover seldom is. So
there it may remove only the chosen columns near one centre: its *window*.
"""

from typing import NamedTuple

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.setcover.kernels.matrix import Matrix
from pmu_planner.setcover.kernels.moves import add_best, list_removal, remove_worst, worth
from pmu_planner.setcover.kernels.walk import Tree, Walk, empty_walk, flip, make_movable, weigh

FREE_MOVE = 0.2
"""A move that costs nothing counts as this share of the mean cost."""


class Search(NamedTuple):
    steps: int
    """For the whole cover, or for each window."""
    seed: int
    goal: int = 0
    """The search ends at this cost."""
    window: int = 0
    """The chosen columns in one."""
    wins_back: bool = False
    """The search in a window ends once it has saved the cost of the centre."""


@routine
def _weigh_unmet(walk: Walk) -> None:
    for at in range(walk.totals[0].unmet):
        weigh(walk, walk.unmet[at], 1)


@routine
def _keep(walk: Walk, cover: Mask) -> None:
    for at in range(walk.totals[0].flipped):
        cover[walk.flipped[at]] = walk.columns[walk.flipped[at]].chosen


@routine
def _complete(walk: Walk, cover: Mask) -> bool:
    """Add to `cover` until every row is met, and drop what is idle. Pools may prevent that."""
    totals, priced = walk.totals[0], 0
    for column in range(len(cover)):
        totals.least_price += FREE_MOVE * walk.columns[column].cost
        priced += walk.columns[column].cost > 0
        if cover[column]:
            flip(walk, column)
    totals.least_price = totals.least_price / priced if priced else 1.0
    totals.step = 0
    for _ in range(10 * len(walk.rows)):
        unmet = totals.unmet
        if unmet == 0:
            break
        add_best(walk)
        totals.step += 1
        if totals.unmet >= unmet:
            _weigh_unmet(walk)
    if totals.unmet:
        return False
    for column in range(len(cover)):
        if walk.columns[column].slot != NONE and walk.columns[column].score == 0:
            length = list_removal(walk, column)
            for at in range(length if worth(walk, length) == 0 else 0):
                flip(walk, walk.move[at])
    _keep(walk, cover)
    return True


@routine
def _search(walk: Walk, cover: Mask, steps: int, goal: int) -> None:
    """From a cover to the best that so many steps find. `cover` follows it."""
    totals = walk.totals[0]
    best = totals.cost
    for _ in range(steps):
        totals.step += 1
        if totals.unmet:
            add_best(walk)
        elif best <= goal:
            break
        while totals.cost >= best and totals.movable:
            remove_worst(walk)
        if totals.cost >= best:
            break
        if not totals.unmet:
            best = totals.cost
            _keep(walk, cover)
        _weigh_unmet(walk)


@routine
def _go_back(walk: Walk, cover: Mask) -> None:
    """To the best cover, with every column at rest. Only a flipped column's rows have weight."""
    totals = walk.totals[0]
    for at in range(totals.flipped):
        column = walk.flipped[at]
        if walk.columns[column].chosen != cover[column]:
            flip(walk, column)
    for at in range(totals.flipped):
        column = walk.flipped[at]
        walk.columns[column].stirred, walk.columns[column].listed = True, False
        for inner in range(walk.column_starts[column], walk.column_starts[column + 1]):
            row = walk.column_rows[inner]
            if walk.rows[row].weight > 1:
                weigh(walk, row, 1 - walk.rows[row].weight)
    for at in range(totals.movable):
        walk.columns[walk.movable[at]].slot = NONE
    totals.movable = totals.flipped = 0
    totals.step += 2


@routine
def _reach(walk: Walk, column: int, visit: int, end: int) -> int:
    """Queue a column in `move`, unless this window has had it. Returns the queue's end."""
    if column == NONE or walk.links[column].visit == visit:
        return end
    walk.links[column].visit, walk.move[end] = visit, column
    return end + 1


@routine
def _open_window(walk: Walk, centre: int, size: int, visit: int) -> None:
    """Breadth first, along links and the rows that have nothing to spare."""
    done, end = 0, _reach(walk, centre, visit, 0)
    while done < end and walk.totals[0].movable < size:
        column, done = walk.move[done], done + 1
        make_movable(walk, column)
        end, child = _reach(walk, walk.links[column].parent, visit, end), walk.links[column].child
        while child != NONE:
            end, child = _reach(walk, child, visit, end), walk.links[child].sibling
        for at in range(walk.column_starts[column], walk.column_starts[column + 1]):
            row = walk.column_rows[at]
            if walk.rows[row].spare == 0 and walk.rows[row].visit != visit:
                walk.rows[row].visit = visit
                for inner in range(walk.starts[row], walk.starts[row + 1]):
                    end = _reach(walk, walk.items[inner], visit, end)


@kernel
def improve_cover(matrix: Matrix, tree: Tree, cover: Mask, centres: Ints, search: Search) -> None:
    """Turn a selection that keeps to the links into a cheap cover. If it cannot, it is unchanged.

    With a window, the search goes to each of the centres in turn that is still chosen.
    """
    walk = empty_walk(matrix, tree, search.seed)
    if not _complete(walk, cover):
        return
    if not search.window:
        _search(walk, cover, search.steps, search.goal)
    for number in range(len(centres)):
        centre, goal = centres[number], search.goal
        _go_back(walk, cover)
        if cover[centre]:
            if search.wins_back:
                goal = walk.totals[0].cost
                for at in range(list_removal(walk, centre)):
                    goal -= walk.columns[walk.move[at]].cost
            _open_window(walk, centre, search.window, number + 1)
            _search(walk, cover, search.steps, goal)
