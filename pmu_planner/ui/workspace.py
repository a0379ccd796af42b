"""One browser tab's work: the question, its plan, and the way back. Knows no Streamlit."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.layout import bus_positions
from pmu_planner.model import Grid, Problem, ReportSettings, Settings
from pmu_planner.plan import Plan
from pmu_planner.study import Study, Variant, variant_name
from pmu_planner.table import Table
from pmu_planner.ui.jobs import Job, explain
from pmu_planner.ui.saving import Autosave
from pmu_planner.ui.steps import Identity, Step

DEFAULT_SETTINGS = Settings(time_limit=60)
UNDO_STEPS = 100
UNDO_BUSES = 1_000_000
"""Each step back keeps a plan with its rows, so a large grid gets fewer steps."""
_UNDONE_SETTINGS = ("method", "seed", "measurement_error")
_UNDONE_KEPT = 3
"""So many steps that were taken back keep their plans, in case the change is made again."""


class Workspace:
    """Every change is undoable, and is answered by a solve in the background."""

    def __init__(self, study: Study, identity: Identity | None = None) -> None:
        self.previous: Plan | None = None
        """The last placement on this grid before the latest change."""
        self.findings: dict[str, Table] = {}
        """The analyses of `plan`, for the report."""
        self.held: tuple[str | None, Plan] | None = None
        """While the search goes on, the address of a screen and the plan that it examines."""
        self.notes = study.notes
        """What opening the saved study found."""
        self.refusal: tuple[str, ...] = ()
        """Why the latest request was turned down."""
        self.choices: dict[str, Any] = {}
        """The values of the screens' own widgets."""
        self.jobs: dict[str, Job[Any]] = {}
        self.solve: Job[None] | None = None
        self.opening: Job[None] | None = None
        self.autosave: Autosave | None = None
        self._step = Step.of(study, identity)
        self._steps: list[Step] = []
        self._undone: deque[Step] = deque(maxlen=_UNDONE_KEPT)
        self._source: Step | None = None
        """The step of `previous`, whose search may since have handed in its rows."""
        self._last_solve: Job[None] | None = None
        self._version = 0
        self._lock = threading.RLock()
        self._begin(search=study.plan is None)

    @property
    def identity(self) -> Identity:
        return self._step.identity

    @property
    def problem(self) -> Problem:
        return self._step.problem

    @property
    def plan(self) -> Plan | None:
        """The answer to `problem`; the best so far while solving."""
        return self._step.plan

    @property
    def settings(self) -> Settings:
        """Setting them is no step, and leaves the plan as it is."""
        return self._step.settings

    @settings.setter
    def settings(self, settings: Settings) -> None:
        with self._lock:
            self._step.settings, self.identity.is_own = settings, True
            self.save()

    @property
    def variants(self) -> tuple[Variant, ...]:
        """They belong to the study and not to a step, so Undo leaves them as they are."""
        return self.identity.variants

    @property
    def lost_variant(self) -> Variant | None:
        """The one that the latest edit of the variants deleted or replaced, if it did."""
        return self.identity.lost[1] if self.identity.lost else None

    @property
    def report(self) -> ReportSettings:
        """Setting it is no step."""
        return self.identity.report

    @report.setter
    def report(self, report: ReportSettings) -> None:
        with self._lock:
            self.identity.report, self.identity.is_own = report, True
            self.save()

    @property
    def grid(self) -> Grid:
        return self.problem.grid

    @property
    def solving(self) -> bool:
        return self.solve is not None and self.solve.running

    @property
    def study(self) -> Study:
        with self._lock:
            return Study(
                self.problem, self.plan, self.settings, variants=self.variants, report=self.report
            )

    @property
    def can_undo(self) -> bool:
        return bool(self._steps)

    @property
    def weight(self) -> int:
        """A measure of the memory held: the buses of each plan that is kept."""
        steps = (self._step, *self._steps, *self._undone)
        variants = len(self.variants) * len(self.grid.buses)
        return variants + sum(len(step.problem.grid.buses) for step in steps)

    def change(self, problem: Problem, settings: Settings | None = None) -> None:
        """Ask another question, or the same one of another solver."""
        with self._lock:
            settings = settings or self.settings
            if (problem, settings) == (self.problem, self.settings):
                return
            step = Step(self.identity, problem, settings)
            kept = (
                Step(self.identity, one.plan.problem, self.settings, one.plan)
                for one in self.variants
                if one.plan.method == settings.method
            )
            for earlier in (*kept, *self._steps, *self._undone, self._step):
                if earlier.plan and earlier.answers(step):
                    step.offer(replace(earlier.plan, problem=problem))
            self.identity.is_own = True
            self._advance(step, search=True)

    def adopt(self, plan: Plan) -> None:
        """Take a checked plan, and its problem, without solving."""
        with self._lock:
            self.identity.is_own = True
            self._advance(Step(self.identity, plan.problem, self.settings, plan), search=False)

    def keep_variant(self, name: str, plan: Plan) -> None:
        """Keep a plan under this name, in place of any variant that has it."""
        with self._lock:
            self._set_variants(self.study.with_variant(name, plan).variants, variant_name(name))

    def back_to_variant(self, name: str) -> None:
        with self._lock:
            self.adopt(self.study.variant(name).plan)

    def rename_variant(self, name: str, new_name: str) -> None:
        with self._lock:
            old = self.study.variant(name)
            new = Variant(new_name, old.plan)
            if any(one.name == new.name for one in self.variants if one is not old):
                raise InputError(f"There is a variant '{new.name}' already: choose another name.")
            self._set_variants(new if one is old else one for one in self.variants)

    def put_variant_first(self, name: str) -> None:
        """Differences in cost are counted from the first."""
        with self._lock:
            self._set_variants(sorted(self.variants, key=lambda one: one.name != name))

    def delete_variant(self, name: str) -> None:
        with self._lock:
            self._set_variants(self.study.without_variant(name).variants, name)

    def restore_variant(self) -> None:
        """Put `lost_variant` back in its place."""
        with self._lock:
            if self.identity.lost:
                at, lost = self.identity.lost
                others = [one for one in self.variants if one.name != lost.name]
                self._set_variants((*others[:at], lost, *others[at:]))

    def solve_again(self) -> None:
        """Continue the search from the present plan. That is no step: it can only gain."""
        with self._lock:
            self.identity.is_own = True
            self.previous = self._step.placement or self.previous
            self._begin(search=True, continued=not self.solving)

    def open(self, title: str, read: Callable[[], Study], is_own: bool = False) -> None:
        """Read a study in the background. The open one stays until that has succeeded."""

        def work(job: Job[None]) -> None:
            try:
                study = read()
                if not job.stop.is_set():
                    # Before the solve, which would otherwise hold up the first picture.
                    job.report(f"Laying out the map of {study.problem.grid.title}")
                    bus_positions(study.problem.grid)
            except Exception as error:
                if not job.stop.is_set():
                    self.refusal = explain(error)
                return
            with self._lock:
                if not job.stop.is_set():
                    self._forget_screens()
                    self._advance(
                        Step.of(study, Identity(is_own=is_own)), search=study.plan is None
                    )
                    self.previous, self.notes = None, study.notes

        self.cancel_opening()
        self.refusal = ()
        self.opening = Job(work, title)

    def cancel_opening(self) -> None:
        with self._lock:
            if self.opening:
                self.opening.stop.set()
            self.opening = None

    def undo(self) -> None:
        with self._lock:
            if not self._steps:
                return
            step = self._steps.pop()
            if step.problem.grid is self.grid:
                # Settings that do not shape the plan, such as the time limit, were no step.
                undone = {name: getattr(step.settings, name) for name in _UNDONE_SETTINGS}
                step.settings = replace(self.settings, **undone)
            self._undone.append(self._step)
            self._enter(step, search=step.plan is None or step.interrupted)

    def save(self) -> None:
        """Have the study saved as it is now, in the background. Every change does this."""
        with self._lock:
            if self.autosave:
                self.autosave.offer(self.identity, self.study)

    def copy(self) -> Workspace:
        twin = Workspace(self.study)
        twin.choices = dict(self.choices)
        return twin

    def stop_all(self) -> None:
        for job in (self.solve, self.opening, *self.jobs.values()):
            if job:
                job.stop.set()

    def _set_variants(self, variants: Iterable[Variant], losing: str | None = None) -> None:
        identity = self.identity
        lost = (pair for pair in enumerate(identity.variants) if pair[1].name == losing)
        identity.lost, identity.variants = next(lost, None), tuple(variants)
        identity.is_own = True
        self.save()

    def _advance(self, step: Step, search: bool) -> None:
        self._steps.append(self._step)
        self._enter(step, search, may_take_back=True)
        while len(self._steps) > UNDO_STEPS or (len(self._steps) > 1 and self.weight > UNDO_BUSES):
            del self._steps[0]

    def _enter(self, step: Step, search: bool, may_take_back: bool = False) -> None:
        left = self._step
        if step.problem.grid is not self.grid:
            self._forget_screens()
            self.previous, self._source, self.notes = None, None, ()
        elif left.placement:
            self.previous, self._source = left.plan, left
        left.interrupted = bool(self.solve and self.solving and not self.solve.stop.is_set())
        # The copy leaves behind the plan's cached observation, which is most of its size.
        left.plan = left.plan and replace(left.plan)
        self._step = step
        self._begin(search, may_take_back)

    def _begin(self, search: bool, may_take_back: bool = False, continued: bool = False) -> None:
        """End the search under way, and start one for the present step if it needs one."""
        self._version += 1
        self.findings, self.refusal, self.held = {}, (), None
        if self.solve:
            self.solve.stop.set()
        if search:
            work = partial(
                self._solve, self._step, self._version, self._last_solve, may_take_back, continued
            )
            self._last_solve = Job(work)
        self.solve = self._last_solve if search else None
        self.save()

    def _forget_screens(self) -> None:
        for job in self.jobs.values():
            job.stop.set()
        self.jobs, self.choices = {}, {}

    def _solve(
        self,
        step: Step,
        version: int,
        earlier: Job[None] | None,
        may_take_back: bool,
        continued: bool,
        job: Job[None],
    ) -> None:
        from pmu_planner import solver

        def publish(plan: Plan) -> None:
            # A search that was superseded still hands its last plan to its own step.
            with self._lock:
                step.offer(plan)
                step.share_bound()
                if step is self._step:
                    self.save()

        # One solve at a time, and of a burst of clicks only the last is solved.
        if earlier:
            earlier.wait()
        with self._lock:
            if version != self._version:
                return
            start = step.placement or (self._source.placement if self._source else None)
            # Whoever continues a search that has reached its gap wants more than that.
            is_close = step.placement and step.placement.gap <= step.settings.gap
            gap = 0 if is_close and continued else step.settings.gap
        try:
            publish(
                solver.solve_problem(
                    step.problem,
                    method=step.settings.method,
                    time_limit=step.settings.time_limit,
                    gap=gap,
                    seed=step.settings.seed,
                    start=start,
                    progress=publish,
                    stop=job.stop,
                )
            )
        except Exception as error:
            self._refuse(version, explain(error), may_take_back and step.plan is None)

    def _refuse(self, version: int, causes: tuple[str, ...], take_back: bool) -> None:
        """Say why the solver failed, and take back a change that it could not answer at all."""
        with self._lock:
            if version == self._version:
                if take_back:
                    self.undo()
                self.refusal = causes
