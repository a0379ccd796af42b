"""One browser tab's work: the question, its plan, and the way back. Knows no Streamlit."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from pmu_planner.layout import bus_positions
from pmu_planner.model import Grid, Problem, Settings
from pmu_planner.plan import Plan, Status, Study
from pmu_planner.table import Table
from pmu_planner.ui.jobs import Job, explain

DEFAULT_SETTINGS = Settings(time_limit=60)
UNDO_STEPS = 100
UNDO_BUSES = 1_000_000
"""Each step back keeps a plan with its rows, so a large grid gets fewer steps."""
_UNDONE_SETTINGS = ("method", "seed", "measurement_error")


class _Step(NamedTuple):
    problem: Problem
    settings: Settings
    plan: Plan | None


class Workspace:
    """Every change is undoable, and is answered by a solve in the background."""

    def __init__(self, study: Study) -> None:
        self.problem = study.problem
        self.settings = study.settings
        self.plan: Plan | None = None
        """The answer to `problem`; the best so far while solving."""
        self.previous: Plan | None = None
        """The last placement on this grid before the latest change."""
        self.findings: dict[str, Table] = {}
        """The analyses of `plan`, for the report."""
        self.notes = study.notes
        """What opening the saved study found."""
        self.refusal: tuple[str, ...] = ()
        """Why the latest request was turned down."""
        self.choices: dict[str, Any] = {}
        """The values of the screens' own widgets."""
        self.jobs: dict[str, Job[Any]] = {}
        self.solve: Job[None] | None = None
        self.opening: Job[None] | None = None
        self._steps: list[_Step] = []
        self._version = 0
        self._lock = threading.RLock()
        self._enter(_Step(study.problem, study.settings, study.plan))

    @property
    def grid(self) -> Grid:
        return self.problem.grid

    @property
    def solving(self) -> bool:
        return self.solve is not None and self.solve.running

    @property
    def study(self) -> Study:
        with self._lock:
            return Study(self.problem, self.plan, self.settings)

    @property
    def can_undo(self) -> bool:
        return bool(self._steps)

    @property
    def weight(self) -> int:
        """A measure of the memory held: the buses of each plan that is kept."""
        return len(self.grid.buses) + sum(len(step.problem.grid.buses) for step in self._steps)

    def change(self, problem: Problem, settings: Settings | None = None) -> None:
        """Ask another question, or the same one of another solver."""
        with self._lock:
            settings = settings or self.settings
            if (problem, settings) != (self.problem, self.settings):
                self._advance(_Step(problem, settings, None))

    def adopt(self, plan: Plan) -> None:
        """Take a checked plan, and its problem, without solving."""
        with self._lock:
            self._advance(_Step(plan.problem, self.settings, plan))

    def solve_again(self) -> None:
        """Search on from the present plan."""
        with self._lock:
            self._advance(_Step(self.problem, self.settings, None))

    def open(self, title: str, read: Callable[[], Study]) -> None:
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
                    self._advance(_Step(study.problem, study.settings, study.plan))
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
                step = step._replace(settings=replace(self.settings, **undone))
            self._enter(step)

    def copy(self) -> Workspace:
        twin = Workspace(self.study)
        twin.choices = dict(self.choices)
        return twin

    def stop_all(self) -> None:
        for job in (self.solve, self.opening, *self.jobs.values()):
            if job:
                job.stop.set()

    def _advance(self, step: _Step) -> None:
        # The copy leaves behind the plan's cached observation, which is most of its size.
        plan = replace(self.plan) if self.plan and not self.solving else None
        self._steps.append(_Step(self.problem, self.settings, plan))
        while len(self._steps) > UNDO_STEPS or (len(self._steps) > 1 and self.weight > UNDO_BUSES):
            del self._steps[0]
        self._enter(step)

    def _enter(self, step: _Step) -> None:
        if step.problem.grid is not self.grid:
            self._forget_screens()
            self.previous, self.notes = None, ()
        elif self.plan and self.plan.status is not Status.INFEASIBLE:
            self.previous = self.plan
        self._version += 1
        self.problem, self.settings, self.plan = step
        self.findings, self.refusal = {}, ()
        superseded, self.solve = self.solve, None
        if superseded:
            superseded.stop.set()
        if step.plan is None:
            self.solve = Job(partial(self._solve, step, self._version, superseded))

    def _forget_screens(self) -> None:
        for job in self.jobs.values():
            job.stop.set()
        self.jobs, self.choices = {}, {}

    def _solve(self, step: _Step, version: int, earlier: Job[None] | None, job: Job[None]) -> None:
        from pmu_planner import solver

        def publish(plan: Plan) -> None:
            with self._lock:
                if version == self._version:
                    self.plan = plan

        # One solve at a time, and of a burst of clicks only the last is solved.
        if earlier:
            earlier.wait()
        with self._lock:
            if version != self._version:
                return
            start = self.previous
        try:
            plan = solver.solve_problem(
                step.problem,
                method=step.settings.method,
                time_limit=step.settings.time_limit,
                seed=step.settings.seed,
                start=start,
                progress=publish,
                stop=job.stop,
            )
        except Exception as error:
            self._refuse(version, explain(error))
        else:
            publish(plan)

    def _refuse(self, version: int, causes: tuple[str, ...]) -> None:
        """Take back the change that the solver could not answer."""
        with self._lock:
            if version == self._version:
                self.undo()
                self.refusal = causes
