"""The master problem: a cheap cover of the rows so far, and a bound on the cheapest."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.solver.blocks import bound_by_blocks, improve_by_blocks, quick_answer
from pmu_planner.solver.cover import Cover, decompose
from pmu_planner.solver.exact import Answer, Effort, solve_exactly
from pmu_planner.solver.kernels.windows import improve_near

WINDOW = 120
"""Local search works on this many columns at a time."""
WINDOW_STEPS = 400
WINDOW_BATCH = 256
WHOLE = 3
"""CP-SAT is tried on a whole component up to this many blocks wide."""


class Master:
    """Presolves the rows into components, and works only on those that have changed."""

    def __init__(self, answers: dict[bytes, Answer]) -> None:
        self.answers = answers
        """What is known of each component of the latest round, by fingerprint."""

    def propose(self, cover: Cover, start: Mask, effort: Effort, *, prove: bool) -> Answer:
        """A cover near `start` by local search; with `prove`, the best that CP-SAT can find."""
        chosen, parts, start = decompose(cover, start)
        bound, answers = cover.cost(chosen), {}
        for part, columns in parts:
            key = part.fingerprint()
            answer = self.answers.get(key)
            if answer is None:
                answer = _search(part, start[columns], effort)
            elif answer.bound < part.cost(answer.chosen):
                current = part.crossed(part.improved(start[columns]), answer.chosen)
                answer = Answer(current, answer.bound)
            if prove:
                answer = _prove(part, answer, effort)
            answers[key] = answer
            chosen[columns] = answer.chosen
            bound += answer.bound
        self.answers = answers
        return Answer(chosen, bound)


def _search(cover: Cover, start: Mask, effort: Effort) -> Answer:
    if cover.width <= WINDOW:
        return quick_answer(cover, start, effort.seed)
    chosen = cover.improved(start)
    added = np.flatnonzero(chosen & ~start)
    for first in range(0, len(added), WINDOW_BATCH):
        if not effort.clock.expired():
            centres = added[first : first + WINDOW_BATCH]
            improve_near(*cover, chosen, centres, WINDOW, WINDOW_STEPS, effort.seed)
    return Answer(chosen, cover.relaxed(cover.cost(chosen), 20)[0])


def _prove(cover: Cover, answer: Answer, effort: Effort) -> Answer:
    if cover.width <= WHOLE * effort.block:
        answer = solve_exactly(cover, answer, effort)
    if answer.bound >= cover.cost(answer.chosen) or effort.clock.expired():
        return answer
    with ThreadPoolExecutor(1) as other_core:
        bounding = other_core.submit(bound_by_blocks, cover, answer.chosen, effort, effort.block)
        chosen = improve_by_blocks(cover, answer.chosen, effort, effort.block)
        return Answer(chosen, max(answer.bound, bounding.result()))
