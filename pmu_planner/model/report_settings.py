"""What the planner says about the report: its title, its author, the currency and the sections."""

from collections.abc import Iterable
from dataclasses import dataclass

from pmu_planner.errors import InputError, listing

SECTIONS = {
    "map": "Map",
    "variants": "Variants",
    "order": "Order by substation",
    "failures": "Failures",
    "accuracy": "Accuracy",
    "assumptions": "Assumptions and proof",
    "wiring": "Wiring schedule",
    "buses": "Buses of the study area",
}
"""What may follow page one, in the report's order, with the heading of each."""
_LONG_LISTS = ("wiring", "buses")
LONGEST = {"title": 120, "author": 80, "currency": 12}
"""In characters, so that page one stays one page."""


@dataclass(frozen=True)
class ReportSettings:
    """None of this changes the plan. Empty text is left out, or replaced by a default."""

    title: str = ""
    author: str = ""
    currency: str = ""
    """A code or a sign, such as "USD" or "€". It labels the amounts, and converts nothing."""
    sections: Iterable[str] = tuple(name for name in SECTIONS if name not in _LONG_LISTS)
    """Held as a tuple in the report's order. Text may list them with commas, or be all or none."""

    def __post_init__(self) -> None:
        faults: list[str] = []
        for name in LONGEST:
            object.__setattr__(self, name, _line(getattr(self, name), name, faults))
        if any(map(str.isdigit, self.currency)):
            faults.append(f"The currency is '{self.currency}': give a code or a sign, such as USD.")
        object.__setattr__(self, "sections", _sections(self.sections, faults))
        if faults:
            raise InputError(*faults)


def _line(given: object, name: str, faults: list[str]) -> str:
    if not isinstance(given, str | None):
        faults.append(f"The report's {name} is {given!r}: give text.")
        return ""
    line = " ".join((given or "").split())
    if len(line) > LONGEST[name]:
        faults.append(
            f"The report's {name} has {len(line):,} characters: give at most {LONGEST[name]}."
        )
    return line


def _sections(given: object, faults: list[str]) -> tuple[str, ...]:
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    if not isinstance(given, Iterable):
        faults.append(f"The report's sections are {given!r}: give a list of their names.")
        return ()
    names = [str(name).strip().lower() for name in given]
    if unknown := [f"'{name}'" for name in names if name not in (*SECTIONS, "all", "none")]:
        faults.append(
            f"The report has no section {listing(unknown)}. Choose from {', '.join(SECTIONS)}; "
            "or give all or none."
        )
    elif "none" in names and len(set(names)) > 1:
        faults.append("The report's sections include 'none': give that alone, or leave it out.")
    return tuple(name for name in SECTIONS if name in names or "all" in names)
