"""The format of a saved study, read and written. `reopening.py` checks the plan in one."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from functools import partial
from typing import Any, NamedTuple

from pmu_planner import shapes
from pmu_planner.errors import InputError, listing
from pmu_planner.formats.files import write_file
from pmu_planner.formats.limits import MAX_BRANCHES, MAX_BUSES, check_count, check_size
from pmu_planner.formats.migrations import MIGRATIONS
from pmu_planner.formats.packing import unpacked
from pmu_planner.formats.saved_plan import plan_record
from pmu_planner.formats.saved_sources import check_sources, read_sources
from pmu_planner.formats.text import decode, peek
from pmu_planner.model import (
    OPTIONS,
    Branch,
    Bus,
    ElectricalData,
    Facts,
    Grid,
    Option,
    Problem,
    ReportSettings,
    Settings,
)
from pmu_planner.shapes import ANY_OBJECT, FLAG, NUMBER, TEXT, TEXTS
from pmu_planner.study import Study, Variant, variant_name

FORMAT = "pmu-planner-study"
VERSION = 3
"""Raise this when an older release would misread the file. Add a step to `MIGRATIONS`, and keep
a file of the new version in the tests."""


class _Entry(NamedTuple):
    """How an attribute is kept, under its own name. One that is absent or null has its default."""

    shape: shapes.Shape
    write: Callable[[Any, Grid], Any] = lambda value, _: value
    read: Callable[[Any], Any] = lambda value: value


def _by_bus(values: Mapping[str, Any], grid: Grid) -> dict[str, Any]:
    return {bus: values[bus] for bus in grid.in_order(values)}


def _entry_of(option: Option) -> _Entry:
    kind = option.kind
    return _Entry(kind.shape, kind.write, partial(kind.read, place=f"choices.{option.name}"))


_CHOICES = {option.name: _entry_of(option) for option in OPTIONS}
"""`Problem` itself checks the values."""
_BUS_SET = _Entry(TEXTS, lambda buses, grid: grid.in_order(buses), frozenset)
_FACTS_BY_BUS = {
    "substations": _Entry(shapes.NAMES, _by_bus),
    "areas": _Entry(shapes.NAMES, _by_bus),
    "capacities": _Entry(shapes.SIZES, _by_bus),
    "dc_terminals": _BUS_SET,
    "line_points": _BUS_SET,
}
_FACTS = _FACTS_BY_BUS | {
    "file": _Entry(TEXT),
    "area_numbers": _Entry(shapes.NAMES, lambda numbers, _: dict(numbers)),
    "idle_buses": _Entry(TEXTS, lambda buses, _: sorted(buses), frozenset),
    "source_branches": _Entry(
        shapes.LIST, lambda sources, _: list(map(shapes.without_defaults, sources)), read_sources
    ),
}
_GRID = {
    "title": TEXT,
    "notes": TEXTS,
    "buses": shapes.LIST,
    "branches": shapes.LIST,
    "electrical": ANY_OBJECT,
    "facts": ANY_OBJECT,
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
_VARIANT = {"name": TEXT, "choices": ANY_OBJECT, "plan": ANY_OBJECT}
_REPORT = dict.fromkeys(("title", "author", "currency"), TEXT) | {"sections": TEXTS}
_SETTINGS = {setting.name: NUMBER for setting in fields(Settings)} | {"method": TEXT}


def is_study(data: bytes) -> bool:
    mark = rf'"format"\s*:\s*"{FORMAT}"'
    start = peek(data)
    # A tool that sorts the keys moves the mark behind the choices, however long those are.
    return start.lstrip().startswith("{") and bool(
        re.search(mark, start) or re.search(mark.encode(), data)
    )


def parse_study(data: bytes, name: str) -> tuple[Study, object, list[object]]:
    """The study without any plan; its plan's record, if there is one; and those of its variants.

    They come apart so that a damaged plan or variant loses nothing else.
    """
    document = _document(data, name)
    with _damage_in(name):
        problem = parse_choices(document.get("choices"), _grid(document, name))
        settings = Settings(**shapes.entries(document.get("settings", {}), "settings", _SETTINGS))
        report = ReportSettings(**shapes.entries(document.get("report", {}), "report", _REPORT))
        if not isinstance(variants := document.get("variants"), list | None):
            raise InputError("'variants' should be a list.")
    return Study(problem, None, settings, report=report), document.get("plan"), variants or []


def parse_choices(record: object, grid: Grid) -> Problem:
    return Problem(grid, **_read_entries(record, "choices", _CHOICES))


def variant_parts(record: object, place: str) -> tuple[str, object, object]:
    """A variant's name, and its records for `parse_choices` and `parse_claim`."""
    parts = shapes.entries(record, place, _VARIANT, required=("name",))
    return variant_name(parts["name"]), parts.get("choices"), parts.get("plan")


def read_study_grid(data: bytes, name: str) -> Grid:
    document = _document(data, name)
    with _damage_in(name):
        return _grid(document, name)


def _document(data: bytes, name: str) -> dict[str, Any]:
    check_size(len(data), name)
    data, name = unpacked(data, name)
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
    for older in range(version, VERSION):
        MIGRATIONS[older](document)
    return document


@contextmanager
def _damage_in(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{name} is damaged. {cause}" for cause in error.causes)) from None


def _grid(document: Mapping[str, Any], name: str) -> Grid:
    grid = shapes.entries(document.get("grid"), "grid", _GRID, ("buses", "branches", "facts"))
    check_count(len(grid["buses"]), MAX_BUSES, "buses", name)
    check_count(len(grid["branches"]), MAX_BRANCHES, "branches", name)
    buses = shapes.records(grid["buses"], "grid.buses", Bus, _BUS, ("id",))
    branches = shapes.records(
        grid["branches"], "grid.branches", Branch, _BRANCH, ("from_bus", "to_bus")
    )
    electrical = None
    if "electrical" in grid:
        electrical = ElectricalData.from_plain(
            grid["electrical"], buses=len(buses), branches=len(branches)
        )
    facts = _facts(grid["facts"], {bus.id for bus in buses})
    whole = Grid(grid.get("title", name), buses, branches, grid.get("notes", ()), electrical, facts)
    check_sources(whole)
    return whole


def _facts(record: object, ids: set[str]) -> Facts:
    facts = _read_entries(record, "grid.facts", _FACTS)
    for name in _FACTS_BY_BUS:
        if unknown := sorted(f"'{bus}'" for bus in facts.get(name, ()) if bus not in ids):
            raise InputError(
                f"'grid.facts.{name}' names buses that are not listed: {listing(unknown)}."
            )
    return Facts(**facts)


def _read_entries(record: object, place: str, entries: Mapping[str, _Entry]) -> dict[str, Any]:
    found = shapes.entries(record, place, {name: entry.shape for name, entry in entries.items()})
    return {name: entries[name].read(value) for name, value in found.items()}


def save_study(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the study to one JSON file, which needs no other file to open."""
    write_file(path, dump_study(study))


def dump_study(study: Study) -> bytes:
    sections = {
        "format": FORMAT,
        "version": VERSION,
        "choices": _record(study.problem, _CHOICES, study.problem.grid),
        "settings": asdict(study.settings),
        "report": asdict(study.report),
        "plan": plan_record(study.plan) if study.plan else None,
        "variants": list(map(_variant_record, study.variants)),
        "grid": _grid_record(study.problem.grid),
    }
    # A line for each section keeps the short ones readable above a grid of many megabytes.
    lines = (f'"{name}": {json.dumps(value, allow_nan=False)}' for name, value in sections.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii")


def _record(source: object, entries: Mapping[str, _Entry], grid: Grid) -> dict[str, Any]:
    return {
        name: None if (value := getattr(source, name)) is None else entry.write(value, grid)
        for name, entry in entries.items()
    }


def _variant_record(variant: Variant) -> dict[str, Any]:
    problem = variant.plan.problem
    choices = _record(problem, _CHOICES, problem.grid)
    return {"name": variant.name, "choices": choices, "plan": plan_record(variant.plan)}


def _grid_record(grid: Grid) -> dict[str, Any]:
    return {
        "title": grid.title,
        "notes": grid.notes,
        "buses": list(map(shapes.without_defaults, grid.buses)),
        "branches": list(map(shapes.without_defaults, grid.branches)),
        "electrical": grid.electrical.to_plain() if grid.electrical else None,
        "facts": _record(grid.facts, _FACTS, grid),
    }
