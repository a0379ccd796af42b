"""Two searches of one cover, one on each core. Which is the quicker never changes the answer."""

from collections.abc import Callable, Sequence

from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Answer, Effort, search_below
from pmu_planner.setcover.large_neighbourhood_search import mixed
from pmu_planner.setcover.threads import side_by_side
from pmu_planner.setcover.ways import BY_BEST_BOUND, BY_CORES, BY_CUTS, Way

Search = Callable[[Effort], Answer]


class Contest:
    """No way is best on all covers, so the two that have lately done best are tried together."""

    def __init__(self) -> None:
        self._ways = [(0.0, way) for way in (BY_CUTS, BY_CORES, BY_BEST_BOUND)]
        """The best first, each with how far behind the other it ended when it last ran."""

    def hold(
        self, cover: Cover, known: Answer, work: float, effort: Effort, first: Search
    ) -> Answer:
        """The second way starts from the cover that `first` finds."""
        lead, rival = (way for _, way in self._ways[:2])

        def search(way: Way, start: Answer, own: Effort) -> Answer:
            # On a wide cover the relaxation takes the time, so no way is quicker than another.
            pace = way.pace if cover.width > own.tuning.small else 1
            return search_below(cover, start, work / pace, own, way)

        return best_of_both(
            cover,
            known,
            lambda own: search(lead, known, own),
            lambda own: search(rival, first(own), own),
            effort,
            self._rank,
        )

    def _rank(self, gaps: Sequence[int]) -> None:
        """With equal gaps, the second way makes room for one that is untried."""
        least = min(gaps)
        lags = [(gap - least + 0.5) / (least + 1) for gap in gaps]
        lags[gaps.index(least)] = -1
        self._ways[:2] = [(lag, way) for lag, (_, way) in zip(lags, self._ways, strict=False)]
        self._ways.sort(key=lambda one: one[0])


def best_of_both(
    cover: Cover,
    known: Answer,
    main: Search,
    second: Search,
    effort: Effort,
    take_note: Callable[[Sequence[int]], None] = lambda _: None,
) -> Answer:
    """Both end once the main search has its optimum, or either has proved the known cover.

    Otherwise both have done all their work, and only then are the gaps that they leave noted.
    """
    clock, cost = effort.clock.part(1), cover.cost(known.chosen)

    def run(search: Search, seed: int, decides: bool) -> Answer:
        answer = search(effort._replace(clock=clock, seed=seed))
        if answer.closes(cover) if decides else answer.bound >= cost:
            clock.expire()
        return answer

    one, other = side_by_side(
        lambda: run(main, effort.seed, True), lambda: run(second, effort.seed + 1, False), clock
    )
    if (bound := max(one.bound, other.bound)) >= cost:
        return Answer(known.chosen, bound)
    if one.closes(cover):
        return one
    least = min(cover.cost(one.chosen), cover.cost(other.chosen))
    take_note([least - answer.bound + (not answer.closes(cover)) for answer in (one, other)])
    return Answer(mixed(cover, other.chosen, one.chosen, effort), bound)
