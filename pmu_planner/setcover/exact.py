"""The CP-SAT master: the optimum of one cover, or a bound on it."""

from typing import NamedTuple

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover.condensing import condense
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE, Outcome, solve_programme
from pmu_planner.setcover.diving import dive
from pmu_planner.setcover.ways import BY_CUTS, Way
from pmu_planner.tuning import Tuning


def cost_if_met(cover: Cover, chosen: Mask) -> int:
    """With links, a cover is not always known."""
    return cover.cost(chosen) if cover.links is None or cover.is_met_by(chosen) else INFEASIBLE


class Answer(NamedTuple):
    chosen: Mask
    bound: int

    def closes(self, cover: Cover) -> bool:
        return self.bound >= cost_if_met(cover, self.chosen)

    def after(self, search: Outcome) -> "Answer":
        """With the outcome of a search for something cheaper."""
        return Answer((*search.solutions, self.chosen)[0], max(self.bound, search.bound))


class Effort(NamedTuple):
    """How hard to try. Work is counted, not timed, so that results repeat."""

    clock: Clock
    level: int
    seed: int
    tuning: Tuning
    insists: bool = False
    """On a bound, even where local search comes upon a cheaper cover first."""

    @property
    def growth(self) -> float:
        return 1.5**self.level

    @property
    def work(self) -> float:
        """The limit for one solve, in CP-SAT's deterministic seconds."""
        return self.tuning.core_work * self.growth

    @property
    def column_work(self) -> float:
        """The same for branch and cut, for each column."""
        return self.tuning.column_work * self.tuning.work_growth**self.level

    @property
    def block(self) -> int:
        """How many columns of even cost CP-SAT can be expected to close within that work."""
        return int(self.tuning.core_block * 1.2**self.level)


def quick_answer(cover: Cover, start: Mask, seed: int) -> Answer:
    """A short local search and the linear relaxation, which together close most small covers."""
    chosen = cover.improved(start)
    bound, _ = cover.relaxed(cover.cost(chosen), 60)
    return Answer(cover.improved(chosen, 4 * min(cover.width, 120), bound, seed), bound)


def search_below(
    cover: Cover, known: Answer, work: float, effort: Effort, way: Way = BY_CUTS
) -> Answer:
    """Look only for what is cheaper. A hint would keep CP-SAT from following the relaxation."""
    cost = cost_if_met(cover, known.chosen)
    if known.bound >= cost or effort.clock.expired():
        return known
    settings = way.within(work)
    if cover.width > effort.tuning.widest:
        most = cost - 1 if cost < INFEASIBLE else None
        search = solve_programme(cover.programme, None, effort.clock, effort.seed, settings, most)
        return known.after(search)
    if (condensed := condense(cover.programme, effort.tuning, effort.seed, way.states)) is None:
        return Answer(known.chosen, INFEASIBLE)
    # On a small cover a dive and its bound often meet, sooner than CP-SAT has begun.
    if cover.width <= effort.tuning.small and way is BY_CUTS:
        known = known.after(dive(condensed, effort.tuning, effort.clock, effort.seed, cost))
        if known.bound >= (cost := cost_if_met(cover, known.chosen)):
            return known
    return known.after(condensed.solve(effort.clock, effort.seed, settings, cost))
