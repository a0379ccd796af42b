"""The start of a RAW file, and the version whose layout its records have."""

import re

from pmu_planner.errors import InputError
from pmu_planner.formats.psse.labels import ends_section, label_of
from pmu_planner.formats.psse.layouts import VERSIONS, misfit
from pmu_planner.formats.psse.lines import Lines
from pmu_planner.formats.psse.records import Case, Record
from pmu_planner.formats.psse.sections import MisfitError, Sections
from pmu_planner.formats.psse.values import Quoted, split

_VERSION_IN_COMMENT = re.compile(r"(?:PSS\S{0,4}E[- ]*|RAWD)(\d\d)\b", re.IGNORECASE)
_SETTINGS = re.compile(
    r"\s*(?:GENERAL|GAUSS|NEWTON|ADJUST|TYSL|SOLVER|RATING|SWDRATNAM)\s*,", re.IGNORECASE
)
_DISTINCT_VERSIONS = (33, 35, 34, 36, 30, 31, 29)
_REMEDY = f"save it as a version from {VERSIONS[0]} to {VERSIONS[-1]}"


def parse_raw(text: str, name: str) -> Case:
    """Programs do write the wrong version or none, so the records have the last word."""
    lines = text.split("\n")
    header = Lines(lines, Case(name), VERSIONS[0]).record("header")
    stated = _stated_version(header, lines[header.line - 1])
    attempts = [(version, True) for version in _DISTINCT_VERSIONS if version != stated]
    if stated:
        attempts = [(stated, True), *attempts, (stated, False)]
    for version, exact in attempts:
        case = Case(name, f"PSS/E RAW version {version}")
        case.take_header(header)
        rest = Lines(lines, case, version, header.line)
        try:
            _pass_preamble(rest)
            Sections(rest, exact).read()
        except InputError as error:
            try_another = exact and isinstance(error, MisfitError)
            if stated in (None, version) and not try_another:
                raise
            continue
        if version != stated:
            says = f"says version {stated}" if stated else "gives no version"
            case.notes.append(f"The file {says}; its records are laid out as in version {version}.")
        return case
    raise header.fault(f"this RAW file gives no version, and its records fit none; {_REMEDY}")


def _stated_version(header: Record, line: str) -> int | None:
    if misfit("header", VERSIONS[0], header.values, False):
        raise header.fault("a RAW file begins with IC, SBASE and REV, such as '0, 100.0, 33'")
    version = header.number("REV")
    # Up to version 30, only the comment tells.
    if not version and (found := _VERSION_IN_COMMENT.search(line)):
        version = float(found[1])
    if version and not VERSIONS.start <= version < VERSIONS.stop:
        raise header.fault(f"this RAW file is version {version:g}; {_REMEDY}, or as RAWX")
    return int(version) or None


def _pass_preamble(rest: Lines) -> None:
    """Two lines of titles, and the solution settings that may follow them."""
    for _ in range(2):
        if rest.at < len(rest.lines) and _is_data(rest.lines[rest.at]):
            rest.case.notes.append(f"A title line is missing before line {rest.at + 1}.")
            break
        rest.at += 1
    while (line := rest.peek()) and not _is_data_or_number(line):
        rest.at += 1
        if not _SETTINGS.match(line):
            Record(rest.layout(""), rest.at, []).remark("Text before the bus data was not read")
    if line and ends_section(line):
        ended = label_of(line).ended
        if ended == "system-wide" or (rest.version >= 34 and ended != "bus"):
            rest.at += 1


def _is_data_or_number(line: str) -> bool:
    return line.upper() == "Q" or re.match(r"[-+]?\d", line) is not None


def _is_data(line: str) -> bool:
    """Whether what stands in the place of a title is a bus, or the end of the settings."""
    if ends_section(line):
        return label_of(line).ended == "system-wide"
    values = split(line) or []
    if len(values) < 3 or not values[0] or misfit("bus", VERSIONS[-1], values[:4], False):
        return False
    return isinstance(values[1], Quoted) or ("," in line and len(values) > 3)
