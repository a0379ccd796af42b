"""Row generation, as in section 3.1 of Smith and Hicks. `optimise` is the loop."""

import math
from contextlib import closing

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover import INFEASIBLE, Master
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.separator import Separator
from pmu_planner.solver.search.early_rows import early_rows
from pmu_planner.solver.search.master import LinkedMaster, RestrictedMaster
from pmu_planner.solver.search.policy import Early, Policy
from pmu_planner.solver.search.proofs import proof_schedule
from pmu_planner.solver.search.reduction import reduce_choices
from pmu_planner.solver.search.run import Run
from pmu_planner.solver.search.warm_start import WarmStart


class RowGeneration:
    """The rows of one instance's requirements. They serve any choice of columns and costs."""

    def __init__(self, instance: Instance, seed: int, earlier: WarmStart | None) -> None:
        self.instance = instance
        self.rng = np.random.default_rng(seed)
        self.solver = Master(earlier.answers if earlier else {})
        self.separator = Separator(instance, self.rng)
        known = earlier.rows if earlier and earlier.rows_hold_for(instance) else None
        self._rows = [known or self.separator.first_rows()]
        self._is_fresh = known is None

    @property
    def rows(self) -> Rows:
        self._rows = [Rows.join(self._rows)]
        return self._rows[0]

    def add(self, rows: Rows) -> None:
        """Rows that a search for a looser request has found."""
        self._rows.append(rows)

    def optimise(self, run: Run, start: Mask | None = None, top_level: float = math.inf) -> None:
        """Improve the run's selection and bound until they meet, or time or effort runs out.

        The first candidate is `start`, if given.
        """
        policy, master = self._prepare(run, start)
        with closing(proof_schedule(policy, master, run)) as schedule:
            for number, prove in enumerate(schedule):
                if master.level > top_level or run.bound >= INFEASIBLE or run.too_late:
                    return
                # The master: a cheap cover of the rows so far is the candidate.
                if (number or not policy.repairs_first) and not self._solve(master, run, prove):
                    return
                # Separation: the forts that the candidate misses are new rows.
                if (rows := self._separate(master, policy, run, number, prove)) is None:
                    return
                master.got_rows = rows.size > 0
                run.record(master.candidate, rows)
                if run.over:
                    return
                if not number and policy.early_rows is Early.AFTER_THE_FIRST_ROUND:
                    self._add_early_rows(master, run)

    def _prepare(self, run: Run, start: Mask | None) -> tuple[Policy, RestrictedMaster]:
        instance, separator = self.instance, self.separator
        choices = reduce_choices(
            separator.forts.observed, run.choices, separator.relied_on, instance.tuning, run.clock
        )
        policy = Policy.of(instance, choices, warm=start is not None, fresh=self._is_fresh)
        kind = RestrictedMaster if choices.links is None else LinkedMaster
        master = kind(self.solver, choices, self.rows, start, policy, run, self.rng)
        if policy.early_rows is Early.AT_THE_START:
            self._add_early_rows(master, run)
        run.raise_bound(INFEASIBLE if choices.overfills_a_pool() else choices.cost(choices.fixed))
        if policy.slow_rounds:
            run.report_first_plan()
        return policy, master

    def _solve(self, master: RestrictedMaster, run: Run, prove: bool) -> bool:
        """False if no further round can be of use."""
        doubtful = self.separator.doubtful
        bound = master.solve(prove=prove, doubtful=doubtful)
        if doubtful:
            return bound < min(run.best_cost, INFEASIBLE) and not run.too_late
        run.raise_bound(bound)
        return bound < INFEASIBLE and not run.too_late

    def _separate(
        self, master: RestrictedMaster, policy: Policy, run: Run, number: int, prove: bool
    ) -> Rows | None:
        """Add the rows that the candidate misses, and offer its repair. None if time runs out."""
        if not master.has_news:
            master.level += prove
            return Rows.join([])
        separator, clock, is_first = self.separator, run.clock, not master.has_incumbent
        earliest_end = clock.seconds + self.instance.tuning.first_plan_seconds if is_first else 0
        context = separator.context(
            master.choices,
            lambda: clock.expired() and clock.seconds >= earliest_end,
            thorough=number >= policy.quick_rounds,
        )
        if (separation := separator.separate(master.candidate, context)) is None:
            return None
        rows, repair, works = separation
        if separator.withheld and not rows.size:
            # Rows that may rest on rounding wait until the others have proved all they can.
            master.level += prove
            if run.bound >= master.choices.cost(master.candidate):
                separator.allow_doubtful_rows()
        if works and (rows.size or is_first):
            repair = separator.without_idle(repair, master.cover, context)
        repair = master.choices.fixed | separator.with_assignments(repair) & master.choices.allowed
        master.learn(repair, works=works)
        self._add(master, rows)
        if works:
            run.offer(repair)
        # A repair that costs more on the whole can still be cheaper in some places.
        mixed = master.saving_from(repair) if works and policy.parallel_proofs else None
        if mixed is not None and separator.works(mixed, clock):
            master.learn(mixed, works=True)
            run.offer(mixed)
        return rows

    def _add_early_rows(self, master: RestrictedMaster, run: Run) -> None:
        rows = early_rows(self.separator.forts, master.choices, master.cover, self.rng, run.clock)
        self._add(master, rows)
        are_all = rows.size > 0 and not len(self.instance.incidence.equations)
        master.is_strong = self.instance.assignments.in_use or are_all

    def _add(self, master: RestrictedMaster, rows: Rows) -> None:
        self._rows.append(rows)
        self._is_fresh = False
        master.add(rows)
