"""The options on equipment, study area and siting rules, as changes to a `Problem`.

A value that is no number is handed on as text, so that `Problem` reports it with the other faults.
"""

import re
from argparse import Namespace
from contextlib import suppress
from typing import Any

from pmu_planner.model import Grid

_LIMITS = ("channels", "min_kv", "require_kv", "require_plants")


def is_off(text: str) -> bool:
    return text.strip().casefold() == "none"


def usual_prices(options: Namespace) -> dict[str, Any]:
    return {name: _number(text) for name, text in _given(options, "pmu_cost", "substation_cost")}


def equipment_changes(options: Namespace, grid: Grid) -> dict[str, Any]:
    changes: dict[str, Any] = dict(_given(options, "require_ties", "require_dc"))
    for name, text in _given(options, *_LIMITS):
        changes[name] = None if is_off(text) else _number(text)
    if options.pmus_per_bus is not None:
        changes["pmus_per_bus"] = _number(options.pmus_per_bus)
    if options.area is not None:
        changes["area"] = _areas(options.area, grid)
    return changes


def _given(options: Namespace, *names: str) -> list[tuple[str, Any]]:
    return [(name, value) for name in names if (value := getattr(options, name)) is not None]


def _number(text: str) -> float | str:
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        return float(text)
    return text


def _areas(lists: list[str], grid: Grid) -> list[str]:
    """An area that is really called "All", or has a comma in its name, is taken at its word."""
    known = {name.casefold() for name in grid.facts.areas.values()}
    if len(lists) == 1 and lists[0].strip().casefold() in {"all", "none"} - known:
        return []
    names: list[str] = []
    for text in lists:
        parts = [quoted or bare for quoted, bare in re.findall(r'\s*"([^"]+)"|([^,]+)', text)]
        names += [text] if text.strip().casefold() in known else parts or [text]
    return names
