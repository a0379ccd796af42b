"""Simulated annealing for the most buses within a budget."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Floats, Ints, Mask
from pmu_planner.compiling.decorators import Records, inlined, kernel, routine
from pmu_planner.forts.kernels.propagation import place, remove, try_column, undo_try
from pmu_planner.forts.kernels.state import SLICE, State
from pmu_planner.setcover import random_bits

SCHEDULE = np.dtype(
    [
        ("temperature", np.float64),  # In buses.
        ("worth", np.float64),  # The buses that one unit of price is worth.
        ("stiffness", np.float64),  # How much that rises for each unit that is overspent.
        ("overspent", np.float64),
        ("fewest_missing", np.int64),  # Of any selection within the limits so far.
        ("random", np.uint64),
    ]
)


class Annealing(NamedTuple):
    movable: Mask
    prices: Floats
    charges: Ints
    """By limit and column."""
    left: Ints
    """What the placed columns leave of each limit."""
    best: Mask
    schedule: Records
    """One record."""


@inlined
def _random(annealing: Annealing) -> float:
    return random_bits(annealing.schedule) / 2.0**31


@inlined
def _luck(annealing: Annealing) -> float:
    """Nearly exponential, without a logarithm that Python and Numba could round differently."""
    draw = _random(annealing)
    return float(annealing.schedule[0].temperature * draw / (1.1 - draw) / 1.6)


@inlined
def _score(annealing: Annealing, column: int, gain: int) -> float:
    schedule = annealing.schedule[0]
    worth = schedule.worth * max(1.0 + schedule.stiffness * schedule.overspent, 0.1)
    return float(gain - worth * annealing.prices[column] + _luck(annealing))


@routine
def _try(state: State, annealing: Annealing, column: int) -> float:
    before = state.tally[0].missing
    try_column(state, column)
    gain = before - state.tally[0].missing
    undo_try(state)
    return _score(annealing, column, gain) if gain else -1.0


@routine
def _pay(annealing: Annealing, column: int, sign: int) -> None:
    annealing.schedule[0].overspent += sign * annealing.prices[column]
    for limit in range(len(annealing.left)):
        annealing.left[limit] -= sign * annealing.charges[limit, column]


@routine
def _successor(state: State, annealing: Annealing, column: int) -> int:
    """Take a column away, and draw what follows: itself, one that sees a lost bus, or `NONE`."""
    before = state.tally[0].missing
    count = remove(state, column)
    _pay(annealing, column, -1)
    best, best_score = NONE, _luck(annealing)
    score = _score(annealing, column, state.tally[0].missing - before)
    if score > best_score:
        best, best_score = column, score
    if not count:
        return best
    draw = _random(annealing)
    record = state.buses[state.darkened[int(draw * draw * count)]]
    for at in range(record.first_column, record.last_column):
        other = state.entries[at]
        if other != column and annealing.movable[other] and not state.columns[other].placed:
            score = _try(state, annealing, other)
            if score > best_score:
                best, best_score = other, score
    return best


@routine
def _keep_if_best(state: State, annealing: Annealing) -> None:
    is_best = state.tally[0].missing < annealing.schedule[0].fewest_missing
    for left in annealing.left:
        is_best = is_best and left >= 0
    if is_best:
        annealing.schedule[0].fewest_missing = state.tally[0].missing
        for column in range(len(annealing.best)):
            annealing.best[column] = state.columns[column].placed


@kernel
def anneal(state: State, annealing: Annealing, columns: Ints) -> int:
    """Draw anew whether each column is placed. Returns how many were done before a pause."""
    pause = state.tally[0].work + SLICE
    for done in range(len(columns)):
        if state.tally[0].work > pause:
            return done
        column = columns[done]
        if state.columns[column].placed:
            column = _successor(state, annealing, column)
        elif _try(state, annealing, column) <= _luck(annealing):
            continue
        if column != NONE:
            place(state, column)
            _pay(annealing, column, 1)
        _keep_if_best(state, annealing)
    return len(columns)
