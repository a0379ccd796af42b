"""From the options to a study: the grid or saved study, with the options laid over it."""

import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import is_study
from pmu_planner.formats.tables.placement import read_placement
from pmu_planner.formats.tables.sites import parse_buses, read_sites
from pmu_planner.model import Failure, Grid, Problem, Settings, Site, SiteStatus
from pmu_planner.plan import Study

_SURVIVE_WORDS = {"both": tuple(Failure), "none": ()}


def names_study(source: str) -> bool:
    return os.path.isfile(source) and is_study(read_file(source))  # noqa: PTH113 (never raises)


def open_source(options: Namespace, prove_seconds: float) -> Study:
    """A saved study as it was, or a new one for a grid."""
    if options.bus_table is None and names_study(options.grid):
        return read_study(*_file(options.grid), prove_seconds=prove_seconds)
    return Study(Problem(load_grid(options.grid, bus_table=options.bus_table)))


def problem_from(options: Namespace, problem: Problem) -> Problem:
    """Options overrule a saved study, but they must not contradict each other."""
    grid = problem.grid
    sites = read_sites(*_file(options.sites), grid) if options.sites is not None else {}
    pins = placement(grid, options.pin, options.pin_file)
    bans = typed_buses(grid, options.forbid)

    def having(status: SiteStatus) -> set[str]:
        rows = (*sites.items(), *pins.items())
        return {bus for bus, site in rows if site.status is status}

    problem = problem.with_sites(sites)
    installed = having(SiteStatus.INSTALLED)
    given = Problem(
        grid,
        # A PMU that is there already satisfies a pin, and stays free of cost.
        pinned=having(SiteStatus.PINNED) - installed - problem.installed.difference(bans),
        forbidden=having(SiteStatus.FORBIDDEN).union(bans),
        installed=installed,
    )
    statuses = {bus: Site(status=given.status_of(bus)) for bus in given.fixed | given.forbidden}
    changes = {
        "rule": options.rule,
        "survive": _failures(options.survive) if options.survive else None,
        "prefer_redundancy": options.prefer_redundancy,
    }
    return replace(problem.with_sites(statuses), **_given(changes))


def settings_from(options: Namespace, settings: Settings) -> Settings:
    changes = {
        "method": options.method,
        "time_limit": options.time_limit,
        "seed": options.seed,
        "measurement_error": None if options.error is None else _share(options.error),
    }
    if options.count is not None:
        changes[options.command] = options.count
    if options.max_pmus is not None or options.max_cost is not None:
        settings = replace(settings, budget_pmus=options.max_pmus, budget_cost=options.max_cost)
    return replace(settings, **_given(changes))


def placement(grid: Grid, lists: list[str] | None, path: str | None) -> dict[str, Site]:
    """The PMUs that were typed, and those of a placement file."""
    typed = dict.fromkeys(typed_buses(grid, lists), Site(status=SiteStatus.PINNED))
    return typed | (read_placement(*_file(path), grid) if path is not None else {})


def typed_buses(grid: Grid, lists: list[str] | None) -> list[str]:
    return [bus for text in lists or () for bus in parse_buses(text, grid)]


def _failures(lists: list[str]) -> list[Failure]:
    words = (word.strip() for text in lists for word in text.split(","))
    groups = (
        _SURVIVE_WORDS[word] if word in _SURVIVE_WORDS else [Failure.parse(word)] for word in words
    )
    return [failure for group in groups for failure in group]


def _share(percent: str) -> float:
    try:
        if 0 <= (number := float(percent.removesuffix("%"))) <= 100:
            return number / 100
    except ValueError:
        pass
    raise InputError(f"The measurement error is '{percent}': give a percentage from 0 to 100.")


def _given(changes: dict) -> dict:
    return {name: value for name, value in changes.items() if value is not None}


def _file(path: str) -> tuple[bytes, str]:
    return read_file(path), Path(path).name
