"""The master problem: a cheap cover of the rows so far, and a bound on the cheapest."""

from functools import partial

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover.blocks import improve_by_blocks
from pmu_planner.setcover.branch_and_cut import branch_and_cut
from pmu_planner.setcover.contest import Contest, best_of_both
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE
from pmu_planner.setcover.decomposition import decompose
from pmu_planner.setcover.exact import Answer, Effort, cost_if_met, quick_answer, search_below
from pmu_planner.setcover.flattening import flattened
from pmu_planner.setcover.kernels.local_search import Search
from pmu_planner.setcover.lagrangian import lagrangian_bound
from pmu_planner.setcover.threads import side_by_side
from pmu_planner.setcover.ways import BY_BEST_BOUND, BY_CORES


class Master:
    """Presolves the rows into components, and works only on those that have changed."""

    def __init__(self, answers: dict[bytes, Answer]) -> None:
        self.answers = answers
        """What is known of each component of the latest round, by fingerprint."""
        self._contest = Contest()

    def propose(
        self,
        cover: Cover,
        start: Mask,
        effort: Effort,
        *,
        prove: bool,
        known_bound: int = 0,
    ) -> Answer:
        """A cover near `start` by local search; with `prove`, the best that CP-SAT can find.

        With links, `start` should be a cover, or the answer may be none either. Some of these rows
        have proved `known_bound`.
        """
        if (split := decompose(cover, start, effort.tuning, effort.clock.expired)) is None:
            return Answer(start, INFEASIBLE)
        chosen, bound, answers = split.forced, split.forced_cost, {}
        # The largest component comes last, and must make up what the others leave of that bound.
        left = known_bound - split.forced_cost
        parts = sorted(split.parts, key=lambda one: one.cover.width) if left > 0 else split.parts
        for part, columns in parts:
            key, own = part.fingerprint(), split.start[columns]
            before = self.answers.get(key)
            answer = _known(part, own, before, effort)
            if left > answer.bound and part is parts[-1].cover:
                answer = Answer(answer.chosen, left)
            if prove and not answer.closes(part):
                if _suits_cores(part, answer.chosen):
                    answer = _prove(part, answer, effort)
                else:
                    answer = branch_and_cut(part, answer, effort, self._contest)
            if answer.bound >= INFEASIBLE:
                return Answer(start, INFEASIBLE)
            answers[key], chosen[columns] = answer, answer.chosen
            bound += answer.bound
            left -= cost_if_met(part, answer.chosen) if left > 0 else 0
        self.answers = answers
        return Answer(split.completed(chosen), bound)


def _known(part: Cover, start: Mask, before: Answer | None, effort: Effort) -> Answer:
    """The best that a start and an earlier round's answer give a component without CP-SAT."""
    if part.links is not None:
        if before is None or cost_if_met(part, start) < cost_if_met(part, before.chosen):
            return Answer(start, before.bound if before else 0)
        return before
    if before is None:
        return _search(part, start, effort)
    if before.bound >= part.cost(before.chosen):
        return before
    return Answer(part.crossed(part.improved(start), before.chosen), before.bound)


def _search(cover: Cover, start: Mask, effort: Effort) -> Answer:
    """Meet the new rows greedily, and try to win back what this added."""
    if cover.width <= effort.tuning.tiny:
        return quick_answer(cover, start, effort.seed)
    chosen = cover.improved(start)
    if not cover.has_even_costs():  # Row weighting does poorly where costs differ.
        return Answer(chosen, 0)
    window = min(effort.tuning.window, 1 + int(chosen.sum()) // 3)
    search = Search(effort.tuning.window_steps, effort.seed, 0, window, wins_back=True)
    chosen = cover.improved_near(chosen, np.flatnonzero(chosen & ~start), search, effort.clock)
    # So few steps of the relaxation learn nothing from a row of thousands of columns.
    one_row = int(cover.demands.max()) * int(cover.costs.min())
    return Answer(chosen, max(one_row, cover.relaxed(cover.cost(chosen), 20)[0]))


def _search_whole(cover: Cover, chosen: Mask, effort: Effort) -> Mask:
    """Local search is the cheaper way to any better cover, the more so if CP-SAT has trouble."""
    cost, long = cover.cost(chosen), effort.tuning.long_search * cover.width // len(cover.items)
    long = long if cover.links is None else min(long, cover.most_steps // 4)
    short = [effort.tuning.short_search * cover.width] if cover.width > effort.tuning.tiny else []
    for attempt, steps in enumerate(short + [long] * int(effort.growth - 1)):
        if cover.cost(chosen) < cost or effort.clock.expired():
            break
        chosen = cover.improved(chosen, min(steps, long), cost - 1, effort.seed + attempt)
    return chosen


def _suits_cores(cover: Cover, chosen: Mask) -> bool:
    """With links, condensing does better unless the rows are long. It also needs no first cover."""
    return cover.has_even_costs() and (
        cover.links is None or (cover.is_dense() and cover.is_met_by(chosen))
    )


def _by_cores(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """Core search hangs on luck, so once it has failed, each core of the machine tries its own.

    Now and then the second goes by the relaxation, in case this cover is the exception.
    """
    search = partial(search_below, cover, known, effort.work, way=BY_CORES)
    if not effort.level:
        return search(effort)
    second = partial(search, way=BY_BEST_BOUND) if effort.level % 3 == 0 else search
    return best_of_both(cover, known, search, second, effort)


def _prove(cover: Cover, answer: Answer, effort: Effort) -> Answer:
    """Close the gap, find a better cover, or failing both, narrow the gap block by block."""
    cost, block = cover.cost(answer.chosen), effort.block

    def is_open() -> bool:
        return effort.insists or cover.cost(answer.chosen) == cost

    if cover.width <= effort.tuning.whole_blocks * block:
        answer = Answer(_search_whole(cover, answer.chosen, effort), answer.bound)
        if is_open() and (flat := flattened(cover, answer.chosen)):
            bound = Master({}).propose(*flat, effort, prove=True).bound
            answer = Answer(answer.chosen, max(answer.bound, bound))
        if is_open() and not answer.closes(cover):
            answer = _by_cores(cover, answer, effort)
        if answer.bound >= cost or cover.cost(answer.chosen) < cost or cover.width <= block:
            return answer

    def solve(part: Cover, start: Mask) -> Mask:
        known = quick_answer(part, start, effort.seed)
        return search_below(part, known, effort.work, effort, BY_CORES).chosen

    work = min(effort.column_work, effort.work * BY_CORES.pace / block)
    bound, chosen = side_by_side(
        lambda: lagrangian_bound(cover, cost, effort, work),
        lambda: improve_by_blocks(cover, answer.chosen, block, solve, effort),
        effort.clock,
    )
    return Answer(cover.crossed(answer.chosen, chosen), max(answer.bound, bound))
