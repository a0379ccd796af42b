"""One command's work on a study: its plan, its long calls, and the files that it writes."""

import os
import threading
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pmu_planner.cli import console, request
from pmu_planner.errors import CheckError, InputError
from pmu_planner.formats import to_csv, write_file
from pmu_planner.formats.files import same_file
from pmu_planner.formats.reopening import with_proof_from
from pmu_planner.formats.study import dump_study
from pmu_planner.plan import Plan, Status, Study
from pmu_planner.reports import bus_table, html_report
from pmu_planner.solver import solve_problem, warm_up
from pmu_planner.table import Table
from pmu_planner.verdict import inner_place, size_of
from pmu_planner.wording import amount

Result = TypeVar("Result")

_INPUTS = ("grid", "bus_table", "sites", "pin_file", "pmus_file")
_OUTPUTS = ("csv", "buses_csv", "report", "save")


class Answer(NamedTuple):
    keys: dict[str, Any]
    """For --json."""
    lines: Sequence[str]
    """For people."""
    positive: bool = True
    unwritten: Sequence[str] = ()
    """Why files could not be written. The answer is shown all the same."""


class Work:
    def __init__(self, options: Namespace, prove_seconds: float = 0) -> None:
        """`prove_seconds` is the time for proving a saved plan again, if it is to be used as is."""
        _check_outputs(options)
        self.options = options
        self.stop = threading.Event()
        self.study = request.open_source(options, prove_seconds)
        self.problem = request.problem_from(options, self.study.problem)
        self.settings = request.settings_from(options, self.study.settings)
        self.saved_plan = self.study.plan if self.problem == self.study.problem else None
        self._reuse = prove_seconds > 0
        # Unless a proof was tried, the only news is that a saved plan failed the check.
        self.notes = list(self.study.notes if self._reuse or not self.study.plan else ())
        for note in self.notes:
            console.tell(note)

    @cached_property
    def own_pmus(self) -> tuple[str, ...] | None:
        """The placement that the options give, if they give one."""
        options, grid = self.options, self.problem.grid
        if options.pmus is None and options.pmus_file is None:
            return None
        given = request.placement(grid, options.pmus, options.pmus_file)
        if inner := min(grid.internal_buses.intersection(given), default=None):
            raise InputError(f"No PMU can go on {inner_place(grid, inner)}: {inner}.")
        return grid.in_order({*given, *self.problem.installed})

    @cached_property
    def plan(self) -> Plan:
        """A saved plan keeps its PMUs, unless a solve was asked for and finds better ones."""
        saved = self.saved_plan
        if self.own_pmus is not None:
            return self._own_plan(self.own_pmus)
        if saved and self._reuse:
            return saved
        fresh = self.long_call(
            solve_problem,
            self.problem,
            method=self.settings.method,
            seed=self.settings.seed,
            start=self.study.plan,
            describe=_describe,
        )
        return with_proof_from(fresh, saved) if saved and not _is_better(fresh, saved) else fresh

    def _own_plan(self, pmus: tuple[str, ...]) -> Plan:
        try:
            return Plan.checked(self.problem, pmus)
        except CheckError as error:
            raise InputError(f"Only a plan that works can be saved or reported. {error}") from None

    def long_call(
        self,
        call: Callable[..., Result],
        *arguments: Any,
        describe: Callable[[Any], str] | None = None,
        **keywords: Any,
    ) -> Result:
        """Call with the time limit, and let Ctrl-C ask for the best result so far.

        `describe` makes a line of progress from an interim result.
        """
        warm_up()
        keywords.setdefault("time_limit", self.settings.time_limit)
        if describe:
            keywords["progress"] = console.progress(describe)
        stopped_before = self.stop.is_set()
        with console.interruptible(self.stop):
            result = call(*arguments, stop=self.stop, **keywords)
        if self.stop.is_set() and not stopped_before:
            console.tell("Stopped. This is the best result so far.")
        return result

    def answer(
        self, keys: dict[str, Any], lines: Sequence[str], table: Table | None, positive: bool = True
    ) -> Answer:
        """Write the files that were asked for. `table` is the one for --csv and --report."""
        unwritten: list[str] = []
        for name in _OUTPUTS:
            if (path := getattr(self.options, name)) is None:
                continue
            try:
                if (content := self._content(name, table)) is None:
                    console.tell(f"{path} was not written, as there is no plan.")
                else:
                    write_file(path, content)
            except InputError as error:
                unwritten.extend(error.causes)
        # The first note only counts what was read. The others say what was assumed or left out.
        warnings = self.problem.grid.notes[1:]
        for warning in warnings:
            console.tell(warning)
        notes = [*warnings, *self.notes, *keys.get("notes", ())]
        return Answer({**keys, "notes": notes}, lines, positive, unwritten)

    def _content(self, output: str, table: Table | None) -> bytes | None:
        if output == "csv":
            return to_csv(table) if table else None
        plan = self.plan
        if output == "save":
            return dump_study(Study(self.problem, plan, self.settings))
        if output == "report":
            # The report has the placement in any case.
            tables = [table] if table and self.options.command != "solve" else []
            return html_report(plan, tables=tables, notes=self.notes).encode("utf-8", "replace")
        return None if plan.status is Status.INFEASIBLE else to_csv(bus_table(plan.observation))


def _is_better(fresh: Plan, saved: Plan) -> bool:
    if fresh.exact_cost == saved.exact_cost and fresh.problem.prefer_redundancy:
        return fresh.redundancy > saved.redundancy
    return fresh.exact_cost < saved.exact_cost


def _describe(plan: Plan) -> str:
    return f"{size_of(plan)}; lower bound {amount(plan.lower_bound)}; Ctrl-C takes this plan"


def _check_outputs(options: Namespace) -> None:
    """Find a wrong path before a long solve, and never write over the user's input."""
    given = {name: getattr(options, name) for name in (*_INPUTS, *_OUTPUTS)}
    paths = {name: os.path.realpath(path) for name, path in given.items() if path is not None}
    for name in (name for name in _OUTPUTS if name in paths):
        target = Path(paths[name])
        if os.path.isdir(target) or not os.path.isdir(target.parent):  # noqa: PTH112 (never raises)
            raise InputError(f"Cannot write {given[name]}: name a file in a folder that exists.")
        others = {other for other in paths if other != name and same_file(paths[other], target)}
        if name == "save" and request.names_study(options.grid):
            others.discard("grid")
        if others:
            raise InputError(f"Cannot write {given[name]}: the same command also uses that file.")
