"""Saved studies, read and written. No plan is trusted: it is checked and proved again."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from pmu_planner.errors import CheckError, InputError
from pmu_planner.formats import shapes
from pmu_planner.formats.files import write_file
from pmu_planner.formats.limits import MAX_BRANCHES, MAX_BUSES, check_count, check_size, read_file
from pmu_planner.formats.shapes import ANY_OBJECT, FLAG, NUMBER, TEXT, TEXTS
from pmu_planner.formats.text import decode, peek
from pmu_planner.model import Branch, Bus, Grid, Problem, Settings
from pmu_planner.plan import Plan, Status, Study
from pmu_planner.verdict import size_of
from pmu_planner.wording import amount

FORMAT = "pmu-planner-study"
VERSION = 1
"""Raise this when an older release would misread the file, and keep a file of it in the tests."""
PROVE_SECONDS = 5.0

_GRID = {
    "title": TEXT,
    "notes": TEXTS,
    "buses": shapes.LIST,
    "branches": shapes.LIST,
    "electrical": ANY_OBJECT,
}
_BUS = {
    "id": TEXT,
    "name": TEXT,
    "kv": NUMBER,
    "zero_injection": FLAG,
    "position": shapes.POINT,
    "aliases": TEXTS,
    "star_point": FLAG,
}
_BRANCH = dict.fromkeys(Branch._fields, TEXT)
_CHOICES = {
    **dict.fromkeys(("pinned", "forbidden", "installed", "exempt", "zero_injection"), shapes.IDS),
    "rule": TEXT,
    "costs": ANY_OBJECT,
    "survive": TEXTS,
    "prefer_redundancy": FLAG,
}
_SETTINGS = {setting.name: NUMBER for setting in fields(Settings)} | {"method": TEXT}
_PLAN = {
    **dict.fromkeys(("cost", "lower_bound", "solve_seconds"), NUMBER),
    "status": TEXT,
    "pmus": shapes.IDS,
    "method": TEXT,
}


def is_study(data: bytes) -> bool:
    mark = rf'"format"\s*:\s*"{FORMAT}"'
    start = peek(data)
    # A tool that sorts the keys moves the mark behind the choices, however long those are.
    return start.lstrip().startswith("{") and bool(
        re.search(mark, start) or re.search(mark.encode(), data)
    )


def load_study(path: str | os.PathLike[str], *, prove_seconds: float = PROVE_SECONDS) -> Study:
    """Open a saved study. See `read_study`."""
    return read_study(read_file(path), Path(path).name, prove_seconds=prove_seconds)


def read_study(data: bytes, name: str, *, prove_seconds: float = PROVE_SECONDS) -> Study:
    """The grid, choices and plan of a study; its `notes` say what the check found.

    The saved PMUs are kept if they pass the check. Their bound is whatever the solver proves within
    `prove_seconds`, and never the one in the file, which anybody could have edited.
    """
    document = _document(data, name)
    with _damage_in(name):
        choices = shapes.entries(document.get("choices"), "choices", _CHOICES)
        problem = Problem(_grid(document, name), **choices)
        settings = Settings(**shapes.entries(document.get("settings", {}), "settings", _SETTINGS))
    if document.get("plan") is None:
        return Study(problem, None, settings)
    try:
        record = shapes.entries(document["plan"], "plan", _PLAN, required=("status", "pmus"))
        plan, notes = _reopen(problem, record, settings, prove_seconds)
    except (CheckError, InputError) as error:
        cause = " ".join(str(error).splitlines())
        plan, notes = None, [f"The saved plan fails the check and was set aside. {cause}"]
    return Study(problem, plan, settings, tuple(notes))


def read_study_grid(data: bytes, name: str) -> Grid:
    document = _document(data, name)
    with _damage_in(name):
        return _grid(document, name)


def with_proof_from(fresh: Plan, saved: Plan) -> Plan:
    """The saved placement, with what a fresh solve of the same problem has proved."""
    plan = Plan.checked(saved.problem, saved.pmus, fresh.lower_bound)
    as_good = (plan.cost, plan.redundancy) == (fresh.cost, fresh.redundancy)
    return replace(
        fresh,
        status=plan.status,
        pmus=plan.pmus,
        cost=plan.cost,
        redundancy_proved=fresh.redundancy_proved and as_good,
    )


def _document(data: bytes, name: str) -> dict[str, Any]:
    check_size(len(data), name)
    text = decode(data, name).text
    if not is_study(data):
        raise InputError(f"{name} is not a study saved by PMU Planner.")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name} is cut off or damaged: it stops being JSON at {place}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is damaged: it cannot be read as JSON.") from None
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: it does not say which version of study it is.")
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer PMU Planner (study version {version}; this one opens "
            f"up to version {VERSION}). Update PMU Planner to open it."
        )
    return document


@contextmanager
def _damage_in(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{name} is damaged. {cause}" for cause in error.causes)) from None


def _grid(document: Mapping[str, Any], name: str) -> Grid:
    grid = shapes.entries(document.get("grid"), "grid", _GRID, required=("buses", "branches"))
    check_count(len(grid["buses"]), MAX_BUSES, "buses", name)
    check_count(len(grid["branches"]), MAX_BRANCHES, "branches", name)
    buses = _elements(grid["buses"], "buses", Bus, _BUS, ("id",))
    branches = _elements(grid["branches"], "branches", Branch, _BRANCH, ("from_bus", "to_bus"))
    electrical = None
    if "electrical" in grid:
        from pmu_planner.model import ElectricalData

        electrical = ElectricalData.from_plain(
            grid["electrical"], buses=len(buses), branches=len(branches)
        )
    return Grid(grid.get("title", name), buses, branches, grid.get("notes", ()), electrical)


def _elements(
    items: tuple[Any, ...],
    place: str,
    make: Callable[..., Any],
    kinds: Mapping[str, shapes.Shape],
    required: tuple[str, ...],
) -> tuple[Any, ...]:
    return tuple(
        make(**shapes.entries(item, f"grid.{place}[{at}]", kinds, required))
        for at, item in enumerate(items)
    )


def _reopen(
    problem: Problem, record: Mapping[str, Any], settings: Settings, seconds: float
) -> tuple[Plan | None, list[str]]:
    claims_none = record["status"] == Status.INFEASIBLE
    saved = None if claims_none else Plan.checked(problem, record["pmus"])
    fresh = None
    if seconds > 0:
        from pmu_planner.solver import solve_problem

        fresh = solve_problem(problem, time_limit=seconds, seed=settings.seed, start=saved)
    if saved is None:
        if fresh and fresh.status is Status.INFEASIBLE:
            return fresh, []
        return None, ["The study says that no plan exists, but one does."] if fresh else []
    plan = with_proof_from(fresh, saved) if fresh else saved
    if fresh and fresh.cost < plan.cost:
        return plan, [f"The saved plan works, but a better one exists: {size_of(fresh)}."]
    if record.get("lower_bound", 0) > plan.lower_bound:
        return plan, [
            f"The saved plan passed the check. The file records a lower bound of "
            f"{amount(record['lower_bound'])}, which has not been proved again here; "
            "solve again to prove it."
        ]
    return plan, []


def save_study(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the study to one JSON file, which needs no other file to open."""
    write_file(path, dump_study(study))


def dump_study(study: Study) -> bytes:
    sections = {
        "format": FORMAT,
        "version": VERSION,
        "choices": _choices_record(study.problem),
        "settings": asdict(study.settings),
        "plan": _plan_record(study.plan) if study.plan else None,
        "grid": _grid_record(study.problem.grid),
    }
    # A line for each section keeps the short ones readable above a grid of many megabytes.
    lines = (f'"{name}": {json.dumps(value, allow_nan=False)}' for name, value in sections.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii")


def _choices_record(problem: Problem) -> dict[str, Any]:
    in_order = problem.grid.in_order
    return {
        "rule": problem.rule,
        "pinned": in_order(problem.pinned),
        "forbidden": in_order(problem.forbidden),
        "installed": in_order(problem.installed),
        "costs": {bus: problem.costs[bus] for bus in in_order(problem.costs)},
        "exempt": in_order(problem.exempt),
        "zero_injection": in_order(problem.zero_injection),
        "survive": sorted(problem.survive),
        "prefer_redundancy": problem.prefer_redundancy,
    }


def _plan_record(plan: Plan) -> dict[str, Any]:
    recorded = ("status", "pmus", "cost", "lower_bound", "method", "solve_seconds")
    return {name: getattr(plan, name) for name in recorded}


def _grid_record(grid: Grid) -> dict[str, Any]:
    return {
        "title": grid.title,
        "notes": grid.notes,
        "buses": list(map(_without_defaults, grid.buses)),
        "branches": list(map(_without_defaults, grid.branches)),
        "electrical": grid.electrical.to_plain() if grid.electrical else None,
    }


def _without_defaults(element: Bus | Branch) -> dict[str, Any]:
    defaults = element._field_defaults
    return {
        name: value
        for name, value in zip(element._fields, element, strict=True)
        if name not in defaults or value != defaults[name]
    }
