"""From the options to a study: the grid or saved study, with the options laid over it."""

import os
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid
from pmu_planner.formats.contingencies import read_contingencies
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.packing import unpacked
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import is_study
from pmu_planner.formats.tables.meters import read_meters
from pmu_planner.formats.tables.money import typed_amount
from pmu_planner.formats.tables.placement import read_devices, read_placement
from pmu_planner.formats.tables.sites import listed_buses, read_sites
from pmu_planner.model import (
    OPTIONS,
    Device,
    Grid,
    Group,
    MeterKind,
    Problem,
    ReportSettings,
    Settings,
    Site,
    SiteStatus,
    kinds,
)
from pmu_planner.model.validation import Validation
from pmu_planner.study import Study
from pmu_planner.verdict import inner_place
from pmu_planner.wording import amount, counted

Value = TypeVar("Value")

_USUAL_PRICES = ["pmu_cost", "substation_cost"]
_READERS: dict[type, Callable[[bytes, str, Grid], Any]] = {
    kinds.Meters: read_meters,
    kinds.Cases: read_contingencies,
}


def names_study(source: str) -> bool:
    is_file = os.path.isfile(source)  # noqa: PTH113 (never raises)
    return is_file and is_study(unpacked(*_file(source)).data)


def open_source(options: Namespace, prove_seconds: float) -> Study:
    """A saved study as it was or at the variant that is asked for, or a new one for a grid."""
    if options.bus_table is None and names_study(options.grid):
        return read_study(
            *_file(options.grid), prove_seconds=prove_seconds, variant=options.variant
        )
    if options.variant is not None:
        raise InputError(
            f"--variant chooses a variant of a saved study, and {options.grid} is not one. "
            "To make a variant, give --keep NAME with --save FILE."
        )
    return Study(Problem(load_grid(options.grid, bus_table=options.bus_table)))


class Request:
    """The options, laid over a study. Raises one `InputError` with every fault in them.

    Options overrule a saved study, but they must not contradict each other.
    """

    def __init__(self, options: Namespace, study: Study) -> None:
        self._options, self._grid = options, study.problem.grid
        validation = Validation(self._grid)
        self._attempt, self._faults = validation.attempt, validation.faults
        self.notes: list[str] = []
        """What in the files was not used."""
        self.problem = self._problem(study.problem)
        self.settings = self._attempt(lambda: self._settings(study.settings), None)
        self.report = self._attempt(self._report, None)
        """The options for the report, by field, to lay over a study's."""
        self.placement = self._placement()
        """The PMUs to examine, if any are given. Their wiring may still be open."""
        if self._faults:
            raise InputError(*dict.fromkeys(self._faults))

    def _problem(self, problem: Problem) -> Problem:
        changes = self._changes()
        if "area" in changes and problem.area:
            # The old area must not refuse pins in the new one.
            problem = replace(problem, area=frozenset())
        # The sites table goes by the usual prices to tell which costs are a site's own.
        prices = {name: _price(changes.pop(name)) for name in _USUAL_PRICES if name in changes}
        problem = self._changed(problem, prices)
        faults_before = len(self._faults)
        problem = self._with_sites(problem)
        if len(self._faults) > faults_before and "meters" in changes:
            # A current needs an installed PMU, which a faulty sites table may well have named.
            changes["meters"] = [m for m in changes["meters"] if m.kind != MeterKind.CURRENT]
        return self._changed(problem, changes)

    def _changes(self) -> dict[str, Any]:
        """What the flags of the problem's options say, but for those of the sites table."""
        changes: dict[str, Any] = {}
        for option in OPTIONS:
            text = getattr(self._options, option.keyword, None)
            if text is None or option.group in (None, Group.SITES):
                continue
            if reader := _READERS.get(type(option.kind)):
                changes[option.name] = () if kinds.is_off(text) else self._read(reader, text, ())
            else:
                parse = partial(option.kind.parse, text, option.subject, self._grid)
                changes[option.name] = self._attempt(parse, option.default)
        return changes

    def _changed(self, problem: Problem, changes: dict[str, Any]) -> Problem:
        return self._attempt(lambda: replace(problem, **changes), problem) if changes else problem

    def _with_sites(self, problem: Problem) -> Problem:
        options = self._options
        sites = self._read(read_sites, options.sites, {})
        pins = dict.fromkeys(self._typed(options.pin), Site(status=SiteStatus.PINNED))
        pins |= self._read(read_placement, options.pin_file, {})
        bans = self._typed(options.forbid)
        if problem.pmu_cost != 1 and (ones := sum(site.cost == 1 for site in sites.values())):
            self.notes.append(
                f"The sites table gives {counted(ones, 'bus')} a cost of 1 in place of the usual "
                f"{amount(problem.pmu_cost)}. If that is a mistake, empty those cells."
            )
        problem = self._attempt(lambda: problem.with_sites(sites), problem)
        rows = [*sites.items(), *pins.items()]
        problem = self._attempt(lambda: _with_statuses(problem, rows, bans), problem)
        relaxed = {
            "forbidden": problem.forbidden.difference(self._typed(options.allow)),
            "exempt": problem.exempt.union(self._typed(options.exempt)),
            "excused": problem.excused.union(self._typed(options.excused)),
        }
        return self._changed(
            problem, {k: v for k, v in relaxed.items() if v != getattr(problem, k)}
        )

    def _settings(self, settings: Settings) -> Settings:
        options = self._options
        changes = {
            "method": options.method,
            "time_limit": options.time_limit,
            "seed": options.seed,
            "measurement_error": None if options.error is None else self.problem.error,
        }
        if options.gap is not None:
            changes["gap"] = kinds.Share("PERCENT").parse(options.gap, "The gap", self._grid)
        if options.count is not None:
            changes[options.command] = options.count
        if options.max_pmus is not None or options.max_cost is not None:
            settings = replace(settings, budget_pmus=options.max_pmus, budget_cost=options.max_cost)
        return replace(settings, **{name: new for name, new in changes.items() if new is not None})

    def _report(self) -> dict[str, Any]:
        given = {field.name: getattr(self._options, field.name) for field in fields(ReportSettings)}
        given["sections"] = given["sections"] and ",".join(given["sections"])
        changes = {name: value for name, value in given.items() if value is not None}
        ReportSettings(**changes)
        return changes

    def _placement(self) -> list[Device] | None:
        options, grid = self._options, self._grid
        if options.pmus is None and options.pmus_file is None:
            return None
        typed = self._typed(options.pmus)
        for inner in grid.in_order(grid.internal_buses.intersection(typed)):
            self._faults.append(f"No PMU can go on {inner_place(grid, inner)}: {inner}.")
        return [*self._read(read_devices, options.pmus_file, []), *map(Device, typed)]

    def _typed(self, lists: list[str] | None) -> list[str]:
        found = (self._attempt(partial(listed_buses, text, self._grid), []) for text in lists or ())
        return [bus for buses in found for bus in buses]

    def _read(
        self, reader: Callable[[bytes, str, Grid], Value], path: str | None, otherwise: Any
    ) -> Value:
        if path is None:
            return otherwise
        table = self._attempt(lambda: reader(*_file(path), self._grid), otherwise)
        self.notes += getattr(table, "notes", ())
        return table


def _price(given: Any) -> Any:
    """Text such as "$15,000" as a number. Other text is kept, for the problem to refuse."""
    if isinstance(given, str) and given.strip():
        with suppress(InputError):
            return typed_amount(given, "The cost")
    return given


def _with_statuses(problem: Problem, rows: list[tuple[str, Site]], bans: list[str]) -> Problem:
    def having(status: SiteStatus) -> set[str]:
        return {bus for bus, site in rows if site.status is status}

    installed = having(SiteStatus.INSTALLED)
    given = Problem(
        problem.grid,
        # A PMU that is there already satisfies a pin, and stays free of cost.
        pinned=having(SiteStatus.PINNED) - installed - problem.installed.difference(bans),
        forbidden=having(SiteStatus.FORBIDDEN).union(bans),
        installed=installed,
    )
    statuses = {bus: Site(status=given.status_of(bus)) for bus in given.fixed | given.forbidden}
    return problem.with_sites(statuses)


def _file(path: str) -> tuple[bytes, str]:
    return read_file(path), Path(path).name
