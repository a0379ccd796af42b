"""Lists of buses as a planner types them, by number or by name."""

import re
from collections.abc import Iterator

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.cells import whole_number
from pmu_planner.model import Grid

_PART = re.compile(r'"((?:[^"]|"")*)"|([^,;\n\t"]+)')
_MOST_PARTS = 4
"""Of a name that holds commas and is typed without quotes."""


def listed_buses(text: str, grid: Grid) -> list[str]:
    """The ids in a list such as `1, 2; 3 4, Elm Switch`, as typed and with any repeats."""
    entries = [text.strip()] if grid.has_id(text.strip()) else _entries(text, grid)
    places = grid.indices([one if grid.has_id(one) else _plain(one, grid) for one in entries])
    return [grid.ids[place] for place in places]


def _plain(entry: str, grid: Grid) -> str:
    """Bus 12 for 12.0, and a name without the single quotes that a RAW file gives it."""
    number = whole_number(entry)
    if number and grid.has_id(number):
        return number
    if grid.matches(entry):
        return entry
    return number or (entry[1:-1] if re.fullmatch("'.+'", entry) else entry)


def _entries(text: str, grid: Grid) -> Iterator[str]:
    parts = [part for part in _PART.finditer(text) if part[0].strip()]
    at = 0
    while at < len(parts):
        run = _one_name(text, parts[at : at + _MOST_PARTS], grid)
        if len(run) > 1:
            yield text[run[0].start() : run[-1].end()].strip()
        elif quoted := run[0][1]:
            yield quoted.replace('""', '"')
        elif bare := run[0][2]:
            yield from _words(bare.strip(), grid)
        at += len(run)


def _one_name(text: str, parts: list[re.Match[str]], grid: Grid) -> list[re.Match[str]]:
    """The first parts that together are a name, such as "Ayr, North"; or else the first alone."""
    for size in range(len(parts), 1, -1):
        run = parts[:size]
        pieces = [part[0].strip() for part in run]
        if all(map(grid.has_id, pieces)):
            break
        if grid.matches(name := text[run[0].start() : run[-1].end()].strip()):
            if all(map(grid.matches, pieces)):
                raise InputError(f"'{name}' may be one bus or {size}: put each name in quotes.")
            return run
    return parts[:1]


def _words(part: str, grid: Grid) -> list[str]:
    """Spaces separate numbers, or names. "Pine 101" is more likely a slip than one of each."""
    words = part.split()
    numbers = [grid.has_id(word) for word in words]
    if grid.has_id(part) or (grid.matches(part) and not all(numbers)):
        return [part]
    names = [not grid.has_id(word) and bool(grid.matches(word)) for word in words]
    return words if all(names) or (any(numbers) and not any(names)) else [part]
