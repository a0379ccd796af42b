"""The entry of a study that keeps the circuit ids, and the branches out of service."""

from collections.abc import Iterable

from pmu_planner import shapes
from pmu_planner.errors import InputError
from pmu_planner.model import Grid, SourceBranch

_PLACE = "grid.facts.source_branches"
_PARTS = {
    "ends": shapes.TEXTS,
    "id": shapes.TEXT,
    "places": shapes.Shape(
        "a list of whole numbers and nulls",
        lambda value: type(value) is list and all(at is None or type(at) is int for at in value),
    ),
    "within_bus": shapes.Shape("switch or branch", lambda value: value in ("switch", "branch")),
}


def read_sources(stored: Iterable[object]) -> tuple[SourceBranch, ...]:
    return shapes.records(stored, _PLACE, SourceBranch, _PARTS, ("ends",))


def check_sources(grid: Grid) -> None:
    for at, source in enumerate(grid.facts.source_branches):
        ends, _, places, within_bus = source
        fits = all(0 <= place < len(grid.branches) for place in source.live)
        if len(ends) == 3:
            fits = fits and len(places) in (0, 3) and not within_bus
        else:
            fits = fits and len(ends) == 2 and (not within_bus or all(map(grid.has_id, ends)))
        if not fits:
            raise InputError(f"'{_PLACE}[{at}]' does not fit the grid's buses and branches.")
