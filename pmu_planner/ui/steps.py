"""One question that a tab has asked, with the best answer that any search has found for it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from uuid import uuid4

from pmu_planner.model import Problem, ReportSettings, Settings
from pmu_planner.plan import Plan, Status
from pmu_planner.study import Study, Variant


@dataclass(eq=False)
class Identity:
    """What the steps of one study share. Opening a grid or a file starts another study."""

    name: str = field(default_factory=lambda: uuid4().hex)
    is_own: bool = False
    """It holds the planner's own work: a file of theirs, or any change."""
    variants: tuple[Variant, ...] = ()
    lost: tuple[int, Variant] | None = None
    """The variant that was just deleted or replaced, with its place."""
    report: ReportSettings = field(default_factory=ReportSettings)


@dataclass(eq=False)
class Step:
    identity: Identity
    problem: Problem
    settings: Settings
    plan: Plan | None = None
    interrupted: bool = False
    """It was left in mid-search, so the search goes on when Undo comes back to it."""

    @classmethod
    def of(cls, study: Study, identity: Identity | None = None) -> Step:
        identity = identity or Identity()
        identity.variants, identity.report = study.variants, study.report
        return cls(identity, study.problem, study.settings, study.plan)

    @property
    def placement(self) -> Plan | None:
        """The plan, unless it says that there is none."""
        return self.plan if self.plan and self.plan.status is not Status.INFEASIBLE else None

    def answers(self, other: Step) -> bool:
        """Whether this step's plan is a fair start for the other's search.

        Another method has to show what it can do alone, and so has another seed after a proof.
        """
        return (
            (plan := self.placement) is not None
            and self.problem.grid is other.problem.grid
            and self.settings.method == other.settings.method
            and (self.settings.seed == other.settings.seed or plan.status is not Status.OPTIMAL)
            and self.problem == other.problem
        )

    def offer(self, found: Plan) -> None:
        """Keep the better placement and the higher bound. Of equal placements, the new one."""
        known = self.placement
        if known is None:
            self.plan = found
        elif found.status is not Status.INFEASIBLE:
            best = replace(
                min(found, known, key=_rank),
                history=found.history,
                initial_rows=found.initial_rows,
                solve_seconds=found.solve_seconds,
                memory=found.memory or known.memory,
            )
            bound = max(found.exact_bound, known.exact_bound)
            self.plan = best.with_bound(bound).with_record_of(known)

    def share_bound(self) -> None:
        """Give this step's bound to the variants with the same problem, where it is higher."""
        if (plan := self.placement) is None:
            return
        self.identity.variants = tuple(
            Variant(one.name, one.plan.with_bound(plan.exact_bound))
            if one.plan.exact_bound < plan.exact_bound and one.plan.problem == self.problem
            else one
            for one in self.identity.variants
        )


def _rank(plan: Plan) -> tuple[object, ...]:
    redundancy = plan.redundancy if plan.problem.prefer_redundancy else 0
    return plan.exact_cost, -redundancy, not plan.redundancy_proved
