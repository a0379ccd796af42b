"""The master where proofs are slow: between them, candidates come from local search alone.

A round either *settles* or *explores*. Settling wins back what the repair of the last candidate
added. Once that leaves nothing new, exploring looks for savings all over the incumbent.
"""

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.setcover import (
    Cover,
    Master,
    Search,
    ShortRows,
    improve_all,
    improve_around,
    rewired,
)
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.rows import GUESS, Rows
from pmu_planner.solver.search.master import RestrictedMaster
from pmu_planner.solver.search.policy import Policy
from pmu_planner.solver.search.run import Run


class LocalMaster(RestrictedMaster):
    """Local search gets a counted number of steps between proofs, so that results repeat."""

    def __init__(
        self,
        solver: Master,
        choices: Choices,
        rows: Rows,
        policy: Policy,
        run: Run,
        rng: np.random.Generator,
    ) -> None:
        super().__init__(solver, choices, rows, policy, run, rng)
        self._short_rows = ShortRows(solver, self._tuning)
        self._guesses = choices.cover(Rows.join([]))
        self._repair: Mask | None = None
        self._is_given = True
        """The candidate is a start, which is separated whatever it is."""
        self._width, self._policy = int(choices.allowed.sum()), policy
        self._proofs = self._steps = self._fruitless = self._explored_cost = 0
        self._patience = self._tuning.first_patience * policy.explores_first
        """A proof waits until so many passes of exploring have been fruitless."""

    @property
    def has_news(self) -> bool:
        """Pools may keep the search from any cover, and then only a proof can go on."""
        return self._is_given or (self.cover.is_met_by(self._chosen) and super().has_news)

    @property
    def is_proof_due(self) -> bool:
        if self._policy.proves_first and not self._proofs:
            return True
        tuning, is_quick = self._tuning, self._proofs and not self.is_hard
        steps = tuning.steps_after_quick_proof if is_quick else tuning.steps_between_proofs
        steps *= max(self._width, tuning.small) * tuning.work_growth**self.level
        may_explore = self._incumbent is not None and self._fruitless < self._patience
        return not (self._got_rows or may_explore) or self._steps >= steps

    def start_from(self, selection: Mask) -> None:
        super().start_from(selection)
        self._is_given, self._steps, self._fruitless = True, 0, 0

    def add(self, rows: Rows) -> None:
        if (is_guess := rows.causes == GUESS).any():
            self._guesses = self._guesses.joined(self.choices.cover(rows.select(is_guess)))
        super().add(rows.without_guesses())

    def solve(self, *, prove: bool) -> int:
        cover, bound = self.cover if prove else self._with_guesses(), 0
        if prove:
            chosen, bound = self._proved_cover()
        elif self._got_rows or self._incumbent is None:
            chosen = self._settled(cover)
        else:
            chosen = self._explored(cover, self._incumbent)
        # There is nothing to learn where the master saves nothing, and so no need to move.
        self._chosen = chosen if self._incumbent is None else cover.crossed(self._incumbent, chosen)
        return self.choices.cost(self.choices.fixed) + bound

    def learn(self, rows: Rows, repair: Mask | None) -> None:
        super().learn(rows, repair)
        self._repair = None if repair is None else repair & self.choices.allowed
        self._is_given = False
        self._steps += int(self._tuning.steps_of_a_round * self._width)

    def saving(self) -> Mask | None:
        """A repair that costs more on the whole can still be cheaper in some places."""
        if self._repair is None or self._incumbent is None or not self.is_hard:
            return None
        crossed = self._with_guesses().crossed(self._incumbent, self._repair)
        saves = self.choices.cost(crossed) < self.choices.cost(self._incumbent)
        return self.choices.fixed | crossed if saves else None

    def pass_over(self, *, proved: bool) -> None:
        """A proof that did not close has raised the level already."""
        self._got_rows = False

    def _proved_cover(self) -> tuple[Mask, int]:
        start = self._settled(self.cover, briefly=True) if self._got_rows else self._chosen
        if self._incumbent is not None:
            is_cover = self.cover.is_met_by(start)
            start = self._crossed(start) if is_cover else self._incumbent
        answer, closed = self._short_rows.prove(self.cover, start, self._effort())
        self.is_hard, self._proofs, self._steps = not closed, self._proofs + 1, 0
        self.level += self.is_hard
        if self.is_hard:
            self._patience = self._fruitless + self._tuning.patience_after_proof
        elif self._proofs >= self._tuning.many_proofs:
            self._fruitless, self._patience = 0, 1
        return answer

    def _with_guesses(self) -> Cover:
        """A guess is dropped once the incumbent shows it wrong."""
        if not (self.is_hard and len(self._guesses.demands)):
            return self.cover
        if self._incumbent is not None:
            self._guesses = self._guesses.only(self._guesses.rows.sums(self._incumbent) > 0)
        return self.cover.joined(self._guesses)

    def _settled(self, cover: Cover, *, briefly: bool = False) -> Mask:
        tuning, start = self._tuning, self._chosen if self._repair is None else self._repair
        chosen, self._repair = cover.improved(start, seed=self._seed()), None
        if not cover.is_met_by(chosen):
            return start if self._incumbent is None else self._incumbent
        if briefly:
            return chosen
        centres = self._heads(added := chosen & ~self._chosen)
        self._steps += len(centres) * tuning.settling_steps
        # Where the first rows are nearly all, an exact repair often meets the bound.
        if (self._policy.fine_costs or self._policy.proves_first) and len(centres):
            return improve_around(cover, chosen, added, self._effort())
        search = Search(tuning.settling_steps, self._seed(), 0, tuning.least_window, wins_back=True)
        return self._searched(cover, chosen, centres, search)

    def _searched(self, cover: Cover, start: Mask, centres: Ints, search: Search) -> Mask:
        """Local search is poor at rewiring. Where it saves nothing, that is solved exactly."""
        chosen = cover.improved_near(start, centres, search, self._clock)
        incumbent = self._incumbent
        if cover.links is None or self._policy.proves_first or incumbent is None:
            return chosen
        if cover.cost(chosen) < cover.cost(incumbent) or not cover.is_met_by(chosen):
            return chosen
        return rewired(cover, chosen, incumbent | self._chosen, self._effort())

    def _explored(self, cover: Cover, incumbent: Mask) -> Mask:
        """The more passes have saved nothing, the wider the windows may be."""
        tuning, rng, cost = self._tuning, self._rng, self.choices.cost(incumbent)
        growth = tuning.window_growth ** rng.uniform(0, self._fruitless)
        window = int(min(tuning.least_window * growth, tuning.widest_window))
        centres = rng.permutation(self._heads(incumbent))
        centres = centres[: 1 + tuning.window_overlap * len(centres) // window]
        steps = max(
            tuning.steps_for_each * window * growth, tuning.least_pass / max(len(centres), 1)
        )
        search = Search(min(int(steps), cover.most_steps), self._seed(), 0, window)
        self._steps += len(centres) * search.steps
        if self._policy.fine_costs and self.is_hard:
            chosen = improve_all(cover, incumbent, self._effort()._replace(level=self._fruitless))
        else:
            chosen = self._searched(cover, incumbent, centres, search)
        # After a quick proof it is enough to find candidates. Otherwise they must come to a plan.
        if cost == (self._explored_cost if self.is_hard else self.choices.cost(chosen)):
            self._fruitless += 1
            # Guesses may be all that stands in the way. Those that matter are soon made again.
            stays = rng.random(len(self._guesses.demands)) > tuning.guesses_forgotten
            self._guesses = self._guesses.only(stays)
        self._explored_cost = cost
        return chosen

    def _heads(self, columns: Mask) -> Ints:
        """Those of them that cost something, and hang on no other that does."""
        priced = columns & (self.choices.costs > 0)
        if (links := self.choices.links) is not None:
            priced &= ~(priced[links.parents] & (links.parents != NONE))
        return np.flatnonzero(priced)
