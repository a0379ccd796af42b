"""The moves of a local search. Each keeps to the links.

A column comes with the ancestors that it lacks, and goes with its descendants. A new parent fills
its pool with the best members, and a column that finds its pool full replaces the worst one.
"""

import numpy as np

from pmu_planner.arrays import NONE
from pmu_planner.compiling.decorators import inlined, routine
from pmu_planner.setcover.kernels.walk import Walk, flip, random_below

SAMPLE = 48
"""The chosen columns looked at for each removal."""
TABOO = 1e30
"""It counts against a move that would undo a recent one."""


@routine
def worth(walk: Walk, length: int) -> int:
    """The weight that the move in hand covers, less what it uncovers.

    The columns' scores overrate a move, where several of them are in one row.
    """
    gain = 0
    for turn in range(2):  # The second takes the first back.
        for at in range(length):
            column = walk.move[at]
            sign = -1 if walk.columns[column].chosen != (turn == 1) else 1
            for inner in range(walk.column_starts[column], walk.column_starts[column + 1]):
                entry = walk.rows[walk.column_rows[inner]]
                if turn == 0:
                    gain += entry.weight * (min(entry.spare + sign, 0) - min(entry.spare, 0))
                entry.spare += sign
    return gain


@routine
def list_removal(walk: Walk, column: int) -> int:
    """Write the move that removes a column. Returns its length."""
    walk.move[0], length, done = column, 1, 0
    while done < length:
        child, done = walk.links[walk.move[done]].child, done + 1
        while child != NONE:
            walk.move[length] = child
            length, child = length + walk.columns[child].chosen, walk.links[child].sibling
    return length


@routine
def _worst_member(walk: Walk, pool: int) -> int:
    worst, member = NONE, walk.links[pool].member
    while member != NONE:
        record, rival = walk.columns[member], walk.columns[worst]
        if record.chosen and (
            worst == NONE or (record.score, record.moved) < (rival.score, rival.moved)
        ):
            worst = member
        member = walk.links[member].mate
    return worst


@routine
def _list_members(walk: Walk, parent: int, first: int) -> int:
    """Lengthen a move by the best free members of a new parent's pool, in order of score."""
    length, child, asked = first, walk.links[parent].child, walk.move[0]
    while child != NONE:
        record, pool = walk.columns[child], walk.links[child].pool
        if pool != NONE and child != asked and record.score > 0 and record.cost == 0:
            at, room = length, walk.links[pool].room - (pool == walk.links[asked].pool)
            while at > first and walk.columns[walk.move[at - 1]].score < record.score:
                walk.move[at], at = walk.move[at - 1], at - 1
            walk.move[at], length = child, min(length + 1, first + room)
        child = walk.links[child].sibling
    return length


@routine
def _list_addition(walk: Walk, column: int) -> int:
    """Write the move that adds a column. Returns its length, which is 0 if there is none."""
    length, lacking, link = 0, column, walk.links[column]
    while lacking != NONE and not walk.columns[lacking].chosen:
        walk.move[length], length, lacking = lacking, length + 1, walk.links[lacking].parent
    if link.pool == NONE:
        return _list_members(walk, column, length)
    if walk.links[link.pool].room > 0:
        return _list_members(walk, link.parent, length) if length > 1 else length
    walk.move[length] = _worst_member(walk, link.pool)
    return 0 if walk.move[length] == NONE else length + 1


@inlined
def _addition_value(walk: Walk, column: int, to_beat: float) -> float:
    """The weight that it covers for each unit of cost. Exact only if that reaches `to_beat`."""
    record, totals = walk.columns[column], walk.totals[0]
    if not record.linked:
        return float(record.score / max(record.cost, 1)) if record.stirred else -TABOO
    length, gain, cost, is_taboo = _list_addition(walk, column), 0, 0, not record.stirred
    for at in range(length):
        part = walk.columns[walk.move[at]]
        sign = -1 if part.chosen else 1
        gain, cost = gain + sign * part.score, cost + sign * part.cost
        is_taboo |= (part.chosen or part.cost > 0) and part.moved >= totals.step - 1
    if is_taboo or not length:
        return -TABOO if length else -np.inf
    price = max(cost, totals.least_price)
    return float((worth(walk, length) if length > 1 and gain / price >= to_beat else gain) / price)


@routine
def add_best(walk: Walk) -> None:
    """For a random unmet row, the most useful column; the one that has rested longest on a tie."""
    row = walk.unmet[random_below(walk, walk.totals[0].unmet)]
    best, best_value = NONE, -2 * TABOO
    for at in range(walk.starts[row], walk.starts[row + 1]):
        column = walk.items[at]
        if not walk.columns[column].chosen:
            value = _addition_value(walk, column, best_value)
            if value > best_value or (
                value == best_value and walk.columns[column].moved < walk.columns[best].moved
            ):
                best, best_value = column, value
    for at in range(0 if best == NONE else _list_addition(walk, best)):
        flip(walk, walk.move[at])


@inlined
def _removal_value(walk: Walk, column: int, to_beat: float) -> float:
    """The weight that it uncovers for each unit of cost. Exact only if within `to_beat`."""
    record, step = walk.columns[column], walk.totals[0].step
    if not record.linked:
        return TABOO if record.moved == step else float(record.score / record.cost)
    length, loss, cost = list_removal(walk, column), 0, 0
    for at in range(length):
        part = walk.columns[walk.move[at]]
        if part.cost > 0 and part.moved == step:
            return TABOO
        loss, cost = loss + part.score, cost + part.cost
    return float((-worth(walk, length) if length > 1 and loss / cost <= to_beat else loss) / cost)


@routine
def remove_worst(walk: Walk) -> None:
    count, worst, least = walk.totals[0].movable, NONE, np.inf
    for at in range(min(count, SAMPLE)):
        column = walk.movable[at if count <= SAMPLE else random_below(walk, count)]
        value = _removal_value(walk, column, least)
        if value < least or (
            value == least and walk.columns[column].moved < walk.columns[worst].moved
        ):
            worst, least = column, value
    for at in range(list_removal(walk, worst)):
        flip(walk, walk.move[at])
