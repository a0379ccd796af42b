"""One command's work on a study: its plan, its long calls, and the files that it writes."""

import threading
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from pmu_planner.cli import console, keeping, request
from pmu_planner.cli.paths import OUTPUTS, check_outputs
from pmu_planner.cli.placement import overrated_notes, own_devices
from pmu_planner.electrical import checked_plan
from pmu_planner.errors import CheckError, InputError, listing
from pmu_planner.formats import to_csv, write_file
from pmu_planner.formats.reopening import news_in, with_proof_from
from pmu_planner.formats.study import dump_study
from pmu_planner.model import Device
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import bus_table, equipment_table, excel_workbook, html_report
from pmu_planner.solver import prepare_kernels, solve_problem
from pmu_planner.study import Study
from pmu_planner.table import Table
from pmu_planner.verdict import bound_of, size_of
from pmu_planner.wording import counted

if TYPE_CHECKING:
    from pmu_planner.analysis import SitingReport, Verification

Result = TypeVar("Result")


class Answer(NamedTuple):
    keys: dict[str, Any]
    """For --json."""
    lines: Sequence[str]
    """For people."""
    positive: bool = True
    unwritten: Sequence[str] = ()
    """Why files could not be written. The answer is shown all the same."""


class Work:
    def __init__(
        self, options: Namespace, prove_seconds: float = 0, study: Study | None = None
    ) -> None:
        """`prove_seconds` is for proving a saved plan again, unless the `study` is open already."""
        check_outputs(options)
        self.options = options
        self.stop = threading.Event()
        self.study = study or request.open_source(options, prove_seconds)
        asked = request.Request(options, self.study)
        self.problem, self.settings = asked.problem, asked.settings
        self._placement, self.wiring_chosen = asked.placement, False
        if options.siting_csv is not None and not self.problem.siting_rules:
            raise InputError("--siting-csv needs a siting rule, such as --require-kv.")
        self.saved_plan = saved = self.study.plan
        if saved and self.problem != saved.problem:
            self.saved_plan = saved.with_errors_of(self.problem)
        self.verification: Verification | None = None
        self.notes: list[str] = []
        self.note(*(self.study.notes if prove_seconds > 0 else news_in(self.study)), *asked.notes)
        self.note(*overrated_notes(self.problem))
        joined = keeping.joined(self.study, options, self.note)
        self.study = replace(joined, report=replace(joined.report, **asked.report))
        self.currency = self.study.report.currency
        if options.command == "electrical" and saved and not self.saved_plan:
            self._examine_under_other_errors()

    def _examine_under_other_errors(self) -> None:
        """Other errors are a question about the saved plan, even if it then misses its target."""
        saved, problem = self.study.plan, self.study.problem
        otherwise = replace(
            self.problem, error=problem.error, injection_error=problem.injection_error
        )
        if saved and saved.devices and otherwise == problem and self._placement is None:
            self.own_devices = saved.devices
            self.note("The saved plan was made for other errors. `solve` plans for these.")

    def note(self, *notes: str) -> None:
        self.notes += notes
        for note in notes:
            console.tell(note)

    @cached_property
    def own_devices(self) -> tuple[Device, ...] | None:
        """The placement that the options give, if they give one."""
        return None if self._placement is None else self.devices_of(self._placement)

    def devices_of(self, given: Sequence[Device]) -> tuple[Device, ...]:
        problem = self.problem
        unknown = {device.bus for device in given if device.installed} - problem.installed
        if unknown and problem.channels is not None:
            self.note(
                f"The PMUs at {listing(problem.grid.in_order(unknown))} count as new, within the "
                "channel limit: only a sites table or a study makes a PMU an installed one."
            )
        return own_devices(problem, given, self._wire)

    def _wire(self, unwired: list[Device]) -> tuple[Device, ...]:
        from pmu_planner.analysis import best_wiring

        devices = self.long_call(best_wiring, self.problem, unwired)
        self.wiring_chosen = True
        self.note(
            "The placement gives no wiring, so it gets the best wiring that was found with "
            f"{counted(self.problem.channels or 0, 'channel')} for each PMU."
        )
        return devices

    @cached_property
    def siting(self) -> "SitingReport | None":
        if not self.problem.siting_rules or self.plan.status is Status.INFEASIBLE:
            return None
        from pmu_planner.analysis import siting_report

        return self.long_call(siting_report, self.plan, seed=self.settings.seed)

    @cached_property
    def siting_table(self) -> Table | None:
        """The cost of the rules takes a search, so `export` leaves it out."""
        if self.options.command != "export":
            return self.siting.table() if self.siting else None
        from pmu_planner.analysis.siting import siting_table

        return siting_table(self.plan) if self.problem.siting_rules else None

    @cached_property
    def plan(self) -> Plan:
        """A saved plan keeps its PMUs, unless `solve` finds better ones or the problem changes."""
        saved, solving = self.saved_plan, self.options.command == "solve"
        if self.own_devices is not None:
            return self._own_plan(self.own_devices)
        if saved and not solving:
            return saved
        if self.study.plan and not solving:
            self.note(
                "The options change the study, so a new plan is used instead of the saved one."
            )
        fresh = self.long_call(
            solve_problem,
            self.problem,
            method=self.settings.method,
            seed=self.settings.seed,
            gap=self.settings.gap,
            start=self.study.plan,
            describe=partial(_describe, currency=self.currency),
        )
        if saved is None:
            return fresh
        if not _is_better(fresh, saved):
            return with_proof_from(fresh, saved)
        self.note(
            f"This plan is better than the saved one ({size_of(saved, self.currency)}), so the "
            "order changes. To keep a saved plan unchanged, use `export`."
        )
        return fresh

    @cached_property
    def result(self) -> Study:
        """The study with this command's plan, which `--keep` makes a variant too."""
        study = replace(self.study, problem=self.problem, plan=self.plan, settings=self.settings)
        return study if self.options.keep is None else study.with_variant(self.options.keep)

    def _own_plan(self, devices: tuple[Device, ...]) -> Plan:
        try:
            return checked_plan(self.problem, devices).with_record_of(self.saved_plan)
        except CheckError as error:
            raise InputError(
                f"Only a plan that passes the check can be saved or reported. {error}"
            ) from None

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
        prepare_kernels(self.problem)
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
        self,
        keys: dict[str, Any],
        lines: Sequence[str],
        table: Table | None,
        positive: bool = True,
        further: Sequence[Table] = (),
    ) -> Answer:
        """Write the files that were asked for: `table` to --csv, and with `further` to --report."""
        unwritten: list[str] = []
        for name in OUTPUTS:
            if (path := getattr(self.options, name)) is None:
                continue
            try:
                if (content := self._content(name, table, further)) is None:
                    console.tell(f"{path} was not written, because there is no plan.")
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

    def _content(self, output: str, table: Table | None, further: Sequence[Table]) -> bytes | None:
        if output == "csv":
            return to_csv(table) if table else None
        if verified := self.verification:
            if verified.fault:
                return None
            if output == "lp":
                return verified.lp().encode("ascii")
        plan = self.plan
        if output == "save":
            return dump_study(self.result)
        if output == "report":
            # The report has the placement in any case.
            is_placement = self.options.command in ("solve", "export", "verify")
            tables = [*further, table] if table and not is_placement else list(further)
            tables += [self.siting_table] if self.siting_table else []
            # Page one tells of overrated PMUs itself, without the advice on flags.
            notes = [note for note in self.notes if note not in overrated_notes(self.problem)]
            page = html_report(self.result, tables=tables, notes=notes, verification=verified)
            return page.encode("utf-8", "replace")
        if plan.status is Status.INFEASIBLE:
            return None
        if output == "workbook":
            return excel_workbook(self.result)
        if output == "siting_csv":
            return to_csv(self.siting_table) if self.siting_table else None
        return to_csv(
            bus_table(plan.observation) if output == "buses_csv" else equipment_table(plan)
        )


def _is_better(fresh: Plan, saved: Plan) -> bool:
    if fresh.exact_cost == saved.exact_cost and fresh.problem.prefer_redundancy:
        return fresh.redundancy > saved.redundancy
    return fresh.exact_cost < saved.exact_cost


def _describe(plan: Plan, currency: str) -> str:
    size, bound = size_of(plan, currency), bound_of(plan, currency)
    return f"{size}; lower bound {bound}; Ctrl-C stops with this plan"
