"""Row generation, as in section 3.1 of Smith and Hicks. `optimise` is the loop."""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import INFEASIBLE, Master
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.requirement import Context, Guessing
from pmu_planner.solver.requirements.separator import Separator
from pmu_planner.solver.search.local_master import LocalMaster
from pmu_planner.solver.search.master import RestrictedMaster
from pmu_planner.solver.search.policy import Policy
from pmu_planner.solver.search.reduction import reduce_choices
from pmu_planner.solver.search.run import Run
from pmu_planner.solver.search.warm_start import WarmStart

Stages = Callable[[], tuple[Rows, Mask | None]]
"""Solves looser requests, and returns their rows and a start."""


class RowGeneration:
    """The rows of one instance's requirements. They serve any choice of columns and costs."""

    def __init__(self, instance: Instance, seed: int, earlier: WarmStart | None) -> None:
        self.instance = instance
        self.rng = np.random.default_rng(seed)
        self.solver = Master(earlier.answers if earlier else {})
        self.separator = Separator(instance, self.rng)
        known = earlier.rows if earlier and earlier.rows_hold_for(instance) else None
        self._rows = [known or self.separator.first_rows()]

    @property
    def rows(self) -> Rows:
        self._rows = [Rows.join(self._rows)]
        return self._rows[0]

    def add(self, rows: Rows) -> None:
        self._rows.append(rows)

    def optimise(
        self,
        run: Run,
        start: Mask | None = None,
        top_level: float = math.inf,
        stages: Stages | None = None,
    ) -> None:
        """Improve the run's selection and bound until they meet, or time or effort runs out.

        The first candidate is `start`, if given. The `stages` come before the first proof.
        """
        policy, master = self._prepare(run, start)
        opening = run.clock.part(self.instance.tuning.opening_share)
        for number in count():
            if master.level > top_level or run.bound >= INFEASIBLE or run.too_late:
                return
            prove, is_given = master.is_proof_due, policy.repairs_first and not number
            if stages and number and (prove or opening.expired()):
                prove, is_given, stages = False, self._take_over(master, run, stages), None
                if run.over:
                    return
            # The master: a cheap cover of the rows so far is the candidate.
            if not is_given and not self._solve(master, run, prove):
                return
            # Separation: the forts that the candidate misses are new rows.
            if (rows := self._separate(master, run, prove and not is_given)) is None:
                return
            run.record(master.candidate, rows)
            if run.over:
                return

    def _prepare(self, run: Run, start: Mask | None) -> tuple[Policy, RestrictedMaster]:
        separator, tuning = self.separator, self.instance.tuning
        choices = reduce_choices(
            separator.forts.observed, run.choices, separator.relied_on, tuning, run.clock
        )
        policy = Policy.of(self.instance, choices, warm=start is not None)
        kind = LocalMaster if policy.slow_proofs else RestrictedMaster
        master = kind(self.solver, choices, self.rows, policy, run, self.rng)
        if start is not None:
            master.start_from(start)
        run.raise_bound(INFEASIBLE if choices.overfills_a_pool() else choices.cost(choices.fixed))
        if policy.slow_proofs and choices.allowed.sum() > tuning.slow_round:
            run.report_first_plan()
        return policy, master

    def _take_over(self, master: RestrictedMaster, run: Run, stages: Stages) -> bool:
        """Whether the stages have given the next candidate."""
        run.report()
        rows, start = stages()
        self.add(rows)
        master.add(rows)
        if start is not None:
            master.start_from(start)
        return start is not None

    def _solve(self, master: RestrictedMaster, run: Run, prove: bool) -> bool:
        """False if no further round can be of use."""
        bound = master.solve(prove=prove)
        if self.separator.doubtful:
            return bound < min(run.best_cost, INFEASIBLE) and not run.too_late
        run.raise_bound(bound)
        return bound < INFEASIBLE and not run.too_late

    def _separate(self, master: RestrictedMaster, run: Run, proved: bool) -> Rows | None:
        """Add the rows that the candidate misses, and offer its repair. None if time runs out."""
        if not master.has_news:
            master.pass_over(proved=proved)
            return Rows.join([])
        separator, choices, is_first = self.separator, master.choices, master.incumbent is None
        context = self._context(master, run.clock)
        if (separation := separator.separate(master.candidate, context)) is None:
            return None
        rows, repair, works = separation
        if separator.withheld and not rows.size:
            # Rows that may rest on rounding wait until the others have proved all they can.
            master.level += proved
            if run.bound >= choices.cost(master.candidate):
                separator.allow_doubtful_rows()
        if works and (rows.size or is_first):
            repair = separator.without_idle(repair, master.cover, context)
        repair = choices.fixed | separator.with_assignments(repair) & choices.allowed
        master.learn(rows, repair if works else None)
        if works and context.may_keep(repair):
            run.offer(repair)
        elif (saving := master.saving()) is not None and separator.works(saving, run.clock):
            master.offer(saving)
            run.offer(saving)
        self.add(rows := rows.without_guesses())
        return rows

    def _context(self, master: RestrictedMaster, clock: Clock) -> Context:
        incumbent, cost = master.incumbent, master.choices.cost
        to_beat, earliest_end = INFEASIBLE, clock.seconds + self.instance.tuning.first_plan_seconds
        if incumbent is not None:
            to_beat, earliest_end = cost(incumbent), 0
        context = self.separator.context(
            master.choices, lambda: clock.expired() and clock.seconds >= earliest_end
        )
        return context._replace(
            guessing=Guessing(incumbent) if master.is_hard else None,
            may_keep=lambda selection: cost(selection) < to_beat,
        )
