"""Row generation: the master proposes columns, and what they leave undone becomes rows."""

import math

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover import INFEASIBLE, Master, side_by_side
from pmu_planner.solver.early_rows import early_rows
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.memory import Memory
from pmu_planner.solver.proof_schedule import ProofSchedule
from pmu_planner.solver.proposer import Proposer
from pmu_planner.solver.reduction import reduce_choices
from pmu_planner.solver.requirement import Rows
from pmu_planner.solver.run import Run
from pmu_planner.solver.separator import Separator

FIRST_PLAN_SECONDS = 0.4
"""A first plan is worth this long, even when time is up."""
WARM_ROUNDS = 15
"""From an earlier plan most solves end within this many rounds, too few for a thorough search."""
FIRST_ROUNDS, ROUNDS_BESIDE_A_PROOF = 25, 40
"""Before any proof on the second core, and in about the time that one takes."""
WHOLE_ROUND = 12
"""A round that goes over a whole component takes about as long as this many others."""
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
        self._master = Proposer(engine.master, choices.cover(engine.rows), engine.rng, run.clock)
        self._linked = choices.links is not None
        self._has_target = separator.accuracy is not None and not self._linked
        self._candidate = choices.allowed & (False if start is None else choices.within(start))
        self._best: Mask | None = None
        self._repaired = self._candidate
        """With links, the master starts from this cover, and looks near the columns in focus."""
        self._focus: Mask | None = None
        self._rounds = 0
        self._proofs = ProofSchedule(
            has_target=self._has_target, is_uneven=not self._linked and choices.are_uneven()
        )
        self._at_once = self._linked and not self._warm and choices.allowed.sum() <= SOLVED_AT_ONCE
        self._knows_enough = self._at_once and engine.is_fresh and self._add_early_rows()

    def go(self) -> None:
        self._run.raise_bound(INFEASIBLE if self._choices.overfills_a_pool() else self._fixed_cost)
        if (self._linked or self._proofs.proves_aside) and self._choices.allowed.sum() > SLOW_ROUND:
            self._run.report_first_plan()
        goes_on = all(self._round() for _ in range(FIRST_ROUNDS))
        while goes_on:
            goes_on = self._beside_a_proof() if self._proofs.proves_aside else self._round()

    def _beside_a_proof(self) -> bool:
        """More rounds, while another master bounds the rows so far."""
        run, clock = self._run, self._run.clock.part(1)

        def rounds() -> bool:
            left = ROUNDS_BESIDE_A_PROOF
            while left > 0:
                self._proofs.put_off()
                if not self._round():
                    clock.expire()
                    return False
                left -= 1 if self._proofs.had_rows else WHOLE_ROUND
            return True

        prove = self._master.proof_aside(self._candidate, clock)
        proof, goes_on = side_by_side(prove, rounds, clock)
        bound, is_met = proof
        self._master.level += 1
        if not self._separator.doubtful and (goes_on or run.clock.expired()):
            run.raise_bound(self._fixed_cost + bound)
        if is_met:
            self._proofs.proves_aside = False
            self._proofs.call_now()
        return goes_on and not run.over

    def _round(self) -> bool:
        """False if the search is over."""
        run, prove, rows = self._run, self._proofs.is_due, Rows.join([])
        is_first = self._engine.is_fresh and not self._rounds
        if self._master.level > self._top_level or run.bound >= INFEASIBLE or run.too_late:
            return False
        # With links, a first repair gives the master a cover to improve.
        has_start = self._rounds or self._at_once or not (self._warm or self._linked)
        if has_start and not self._propose(prove):
            return False
        if not self._has_news():
            self._master.level += prove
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
        run, cover = self._run, self._master.cover
        start, doubtful = self._candidate, self._separator.doubtful
        if self._linked:
            start = self._repaired
            start = start if self._best is None else cover.crossed(self._best, start)
        candidate, bound = self._master.propose(
            start, self._focus, prove=prove, short_rows_first=self._has_target and not doubtful
        )
        if not doubtful:
            run.raise_bound(self._fixed_cost + bound)
        # There is nothing to learn where the master saves nothing, and so no need to move.
        self._candidate = candidate if self._best is None else cover.crossed(self._best, candidate)
        settled = doubtful and self._fixed_cost + bound >= run.best_cost
        return bound < INFEASIBLE and not settled and not run.too_late

    def _has_news(self) -> bool:
        if self._linked and self._rounds and not self._master.cover.is_met_by(self._candidate):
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
            self._master.level += prove
            accuracy.doubtful |= run.bound >= self._fixed_cost + choices.cost(candidate)
        if complete and (rows.size or best is None):
            selection = separator.without_idle(selection, self._master.cover, means)
        self._repaired = repaired = separator.with_sources(selection) & choices.allowed
        if complete:
            run.offer(choices.fixed | repaired)
            if best is None or choices.cost(repaired) < choices.cost(best):
                self._best = best = repaired
        self._add(rows)
        if self._proofs.proves_aside and complete and best is not None:
            self._mix(best, repaired)
        if self._linked and best is not None:
            self._focus = repaired != candidate if self._warm or self._rounds else None
            self._repaired = repaired if complete else best
        return rows

    def _mix(self, best: Mask, repaired: Mask) -> None:
        """A repair that is dearer on the whole can still be cheaper in some places."""
        choices, mixed = self._choices, self._master.cover.crossed(best, repaired)
        if choices.cost(mixed) >= choices.cost(best):
            return
        if self._separator.works(choices.fixed | mixed, self._run.clock):
            self._best = mixed
            self._run.offer(choices.fixed | mixed)

    def _add_early_rows(self) -> bool:
        """Tells whether the master now knows so much that a proof is due."""
        separator, instance = self._separator, self._separator.instance
        rows = early_rows(
            separator.forts, self._choices, self._master.cover, self._engine.rng, self._run.clock
        )
        self._add(rows)
        return instance.sources.in_use or (rows.size > 0 and not len(instance.incidence.equations))

    def _add(self, rows: Rows) -> None:
        self._engine.add(rows)
        if rows.size:
            self._master.add(self._choices.cover(rows))
