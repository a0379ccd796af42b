"""Row generation: the master proposes columns, and what they leave undone becomes rows."""

import math

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover import INFEASIBLE, Effort, Master, ShortRows, side_by_side
from pmu_planner.solver.early_rows import early_rows
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.memory import Memory
from pmu_planner.solver.proof_schedule import ROUNDS_BETWEEN_PROOFS, ProofSchedule
from pmu_planner.solver.reduction import reduce_choices
from pmu_planner.solver.requirement import Rows
from pmu_planner.solver.run import Run
from pmu_planner.solver.separator import Separator

FIRST_PLAN_SECONDS = 0.4
"""A first plan is worth this long, even when time is up."""
WARM_ROUNDS = 15
"""From an earlier plan most solves end within this many rounds, too few for a thorough search."""
SWEPT_ROUND = 12
"""A round that sweeps a whole component takes about as long as this many others."""
SLOW_ROUND = 3000
"""With links or uneven costs on more columns than this, the second round can take seconds."""
SOLVED_AT_ONCE = 600
"""With links and no more columns than this, CP-SAT is quicker than a first repair."""


class RowGeneration:
    """The rows of one instance's requirements. They serve any choice of columns and costs."""

    def __init__(self, instance: Instance, seed: int, memory: Memory | None) -> None:
        self.instance = instance
        self.rng = np.random.default_rng(seed)
        self.master = Master(memory.answers if memory else {})
        self.separator = Separator(instance, self.rng)
        known = memory.rows if memory and memory.rows_hold_for(instance) else None
        self._rows = [known or self.separator.first_rows()]
        self.is_fresh = known is None
        """No search has added rows yet."""

    @property
    def rows(self) -> Rows:
        self._rows = [Rows.join(self._rows)]
        return self._rows[0]

    def add(self, rows: Rows) -> None:
        self._rows.append(rows)
        self.is_fresh = False

    def optimise(self, run: Run, start: Mask | None = None, top_level: float = math.inf) -> None:
        """Improve the run's selection and bound until they meet, or time or effort runs out.

        The first candidate is `start`, if given.
        """
        _Search(self, run, start, top_level).go()


class _Search:
    """The rounds of one run. Its selections leave out the columns that are fixed."""

    def __init__(
        self, engine: RowGeneration, run: Run, start: Mask | None, top_level: float
    ) -> None:
        self._top_level = top_level
        self._engine, self._separator, self._run = engine, engine.separator, run
        separator, self._warm = engine.separator, start is not None
        choices = reduce_choices(
            separator.forts.observed, run.choices, separator.relied_on, run.clock
        )
        self._choices, self._fixed_cost = choices, choices.cost(choices.fixed)
        self._cover, self._linked = choices.cover(engine.rows), choices.links is not None
        self._short_rows = ShortRows() if separator.accuracy and not self._linked else None
        self._candidate = choices.allowed & (False if start is None else choices.within(start))
        self._best: Mask | None = None
        self._repaired = self._candidate
        """With links, the master starts from this cover, and looks near the columns in focus."""
        self._focus: Mask | None = None
        self._floor = 0
        """The best bound of the master's proofs. Rows only ever come, so it holds from then on."""
        self._rounds = self._level = 0
        """The level of effort rises each time CP-SAT finds neither a better cover nor the proof."""
        self._proofs = ProofSchedule(
            has_target=self._short_rows is not None,
            is_uneven=not self._linked and choices.are_uneven(),
        )
        self._at_once = self._linked and not self._warm and choices.allowed.sum() <= SOLVED_AT_ONCE
        self._knows_enough = self._at_once and engine.is_fresh and self._add_early_rows()

    def go(self) -> None:
        self._run.raise_bound(INFEASIBLE if self._choices.overfills_a_pool() else self._fixed_cost)
        if (self._linked or self._proofs.proves_aside) and self._choices.allowed.sum() > SLOW_ROUND:
            self._run.report_first_plan()
        goes_on, level = all(self._round() for _ in range(ROUNDS_BETWEEN_PROOFS)), 0
        while goes_on and self._proofs.proves_aside:
            goes_on, level = self._beside_a_proof(level), level + 1
        while goes_on:
            goes_on = self._round()

    def _beside_a_proof(self, level: int) -> bool:
        """More rounds, while another master bounds the rows so far."""
        run, cover, start = self._run, self._cover, self._candidate
        effort = Effort(run.clock.part(1), level, int(self._engine.rng.integers(2**31)))
        master, self._level = Master(self._engine.master.answers), level

        def rounds() -> bool:
            left = ROUNDS_BETWEEN_PROOFS
            while left > 0:
                self._proofs.put_off()
                if not self._round():
                    effort.clock.expire()
                    return False
                left -= 1 if self._proofs.had_rows else SWEPT_ROUND
            return True

        proof, goes_on = side_by_side(
            lambda: master.propose(cover, start, effort, prove=True), rounds, effort.clock
        )
        if not self._separator.doubtful and (goes_on or run.clock.expired()):
            run.raise_bound(self._fixed_cost + proof.bound)
        if proof.closes(cover):
            self._proofs.proves_aside = False
            self._proofs.call_now()
        return goes_on and not run.over

    def _round(self) -> bool:
        """False if the search is over."""
        run, prove, rows = self._run, self._proofs.is_due, Rows.join([])
        is_first = self._engine.is_fresh and not self._rounds
        if self._level > self._top_level or run.bound >= INFEASIBLE or run.too_late:
            return False
        # With links, a first repair gives the master a cover to improve.
        has_start = self._rounds or self._at_once or not (self._warm or self._linked)
        if has_start and not self._propose(prove):
            return False
        if not self._has_news():
            self._level += prove
        elif (missed := self._separate(prove)) is None:
            return False
        else:
            rows = missed
        run.record(self._choices.fixed | self._candidate, rows)
        if run.over:
            return False
        self._proofs.after_round(has_rows=rows.size > 0)
        if is_first and not self._at_once:
            self._knows_enough = self._add_early_rows()
        if self._knows_enough and not self._rounds:
            self._proofs.call_now()
        self._rounds += 1
        return True

    def _propose(self, prove: bool) -> bool:
        """Ask the master for a candidate. False if no further round can be of use."""
        engine, run, cover = self._engine, self._run, self._cover
        effort = Effort(run.clock, self._level, int(engine.rng.integers(2**31)))
        start, doubtful = self._candidate, self._separator.doubtful
        if self._linked:
            start = self._repaired
            start = start if self._best is None else cover.crossed(self._best, start)
        if prove and self._short_rows and not doubtful:
            # A bus that is just short of its target gives rows of hundreds of columns.
            start, bound = self._short_rows.optimum(cover, start, effort)
            run.raise_bound(self._fixed_cost + bound)
        candidate, bound = engine.master.propose(
            cover, start, effort, prove=prove, focus=self._focus, floor=self._floor
        )
        self._floor = max(self._floor, bound if prove else 0)
        # Blocks can go on finding cheaper covers while the bound needs more effort.
        self._level += prove and self._linked and bound < cover.cost(candidate) < cover.cost(start)
        if not doubtful:
            run.raise_bound(self._fixed_cost + bound)
        # There is nothing to learn where the master saves nothing, and so no need to move.
        self._candidate = candidate if self._best is None else cover.crossed(self._best, candidate)
        settled = doubtful and self._fixed_cost + bound >= run.best_cost
        return bound < INFEASIBLE and not settled and not run.too_late

    def _has_news(self) -> bool:
        if self._linked and self._rounds and not self._cover.is_met_by(self._candidate):
            return False
        return self._best is None or not np.array_equal(self._candidate, self._best)

    def _separate(self, prove: bool) -> Rows | None:
        """Add the rows that the candidate misses, and offer its repair. None if time runs out."""
        separator, choices, run, best = self._separator, self._choices, self._run, self._best
        clock, candidate = run.clock, self._candidate
        earliest_end = clock.seconds + FIRST_PLAN_SECONDS if best is None else 0
        means = separator.means(
            choices,
            lambda: clock.expired() and clock.seconds >= earliest_end,
            thorough=not self._warm or self._rounds >= WARM_ROUNDS,
        )
        if (separation := separator.separate(choices.fixed | candidate, means)) is None:
            return None
        rows, selection, complete = separation
        if (accuracy := separator.accuracy) and accuracy.withheld and not rows.size:
            # Rows that may rest on rounding wait until the others have proved all they can.
            self._level += prove
            accuracy.doubtful |= run.bound >= self._fixed_cost + choices.cost(candidate)
        if complete and (rows.size or best is None):
            selection = separator.without_idle(selection, self._cover, means)
        self._repaired = repaired = separator.with_sources(selection) & choices.allowed
        if complete:
            run.offer(choices.fixed | repaired)
            if best is None or choices.cost(repaired) < choices.cost(best):
                self._best = best = repaired
        self._add(rows)
        if self._linked and best is not None:
            self._focus = repaired != candidate if self._warm or self._rounds else None
            self._repaired = repaired if complete else best
        return rows

    def _add_early_rows(self) -> bool:
        """Tells whether the master now knows so much that a proof is due."""
        separator, instance = self._separator, self._separator.instance
        rows = early_rows(
            separator.forts, self._choices, self._cover, self._engine.rng, self._run.clock
        )
        self._add(rows)
        return instance.sources.in_use or (rows.size > 0 and not len(instance.incidence.equations))

    def _add(self, rows: Rows) -> None:
        self._engine.add(rows)
        if rows.size:
            self._cover = self._cover.joined(self._choices.cover(rows))
