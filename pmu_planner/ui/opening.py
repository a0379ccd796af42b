"""Where studies come from: the catalogue, an upload, or a path on this machine."""

import ipaddress
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from pmu_planner.errors import InputError
from pmu_planner.formats import catalogue, load_grid, read_grid
from pmu_planner.formats.packing import unpacked
from pmu_planner.formats.powsybl.folder import read_path
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import is_study
from pmu_planner.model import Grid, Problem, Rule
from pmu_planner.study import Study
from pmu_planner.ui.workspace import DEFAULT_SETTINGS

File = tuple[bytes, str]
"""A file's content and name."""

_FIRST_CASE = "case118"
_PROXY_HEADERS = ("forwarded", "x-forwarded-", "x-real-ip", "via")
_LOCAL = "//localhost"
_first_study: Study | None = None


def start_on(source: str) -> None:
    """Have new tabs open on this built-in case or file."""
    global _first_study
    _first_study = from_catalogue(source) if _is_case(source) else from_file(file_at(source))


def first_study() -> Study:
    return _first_study or from_catalogue(_FIRST_CASE)


def from_catalogue(name: str, like: Study | None = None) -> Study:
    """A built-in case. The name may come from a link, so it is never taken for a path."""
    if not _is_case(name):
        raise InputError(f"There is no built-in grid called '{name}'.")
    return _fresh(load_grid(name), like)


def from_file(file: File, bus_table: File | None = None, like: Study | None = None) -> Study:
    """A saved study as it was, or a new study of the grid in this file."""
    data, name = unpacked(*file)
    if not is_study(data):
        return _fresh(read_grid(data, name, bus_table=bus_table), like)
    if bus_table:
        raise InputError(f"{name} is a saved study, which takes no bus table.")
    return read_study(data, name)


def file_at(path: str) -> File:
    # "Copy as path" on Windows adds the quotes.
    typed = path.strip().strip("\"'")
    try:
        location = Path(typed).expanduser()
    except RuntimeError:
        raise InputError(f"There is no file {typed}.") from None
    return read_path(location)


def may_read_paths(
    listening_on: str | None, headers: Mapping[str, str], page: str | None = None
) -> bool:
    """Whether the visitor can only be someone at this machine, whose files are their own.

    A proxy or a rebound domain name can bring others to a server on localhost; both show in the
    request's headers or, where a proxy rewrites those, in the address of the `page`.
    """
    given = {name.lower(): value for name, value in headers.items()}
    if any(name.startswith(_PROXY_HEADERS) for name in given):
        return False
    addresses = [f"//{given.get('host', '')}", given.get("origin", _LOCAL), page or _LOCAL]
    try:
        hosts = [urlsplit(address).hostname for address in addresses]
    except ValueError:
        return False
    return all(map(_is_loopback, [listening_on, *hosts]))


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def _is_case(name: str) -> bool:
    return any(case.name == name for case in catalogue())


def _fresh(grid: Grid, like: Study | None) -> Study:
    """A study with no choices made. The rule and the time limit carry over from `like`."""
    if like is None:
        return Study(Problem(grid, Rule.POWER_DOMINATION), None, DEFAULT_SETTINGS)
    settings = replace(DEFAULT_SETTINGS, time_limit=like.settings.time_limit, gap=like.settings.gap)
    return Study(Problem(grid, like.problem.rule), None, settings)
