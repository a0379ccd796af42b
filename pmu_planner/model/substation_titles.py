"""Names to show for the substations that were guessed, made from the names of their buses.

Such a substation's key is "Bus 7002" in programs, CSV files and studies. A reader sees "PASADENA".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import compress

from pmu_planner.model.grid import Bus, Grid
from pmu_planner.wording import says_bus, the_bus

_NEARLY_ALL = 0.95
_BETWEEN_WORDS = " _-.,/"
_LETTER = re.compile(r"[^\W\d_]")
_TAGGED = re.compile(r"[\W\d_]*[^\W\d_].*[\s_]([A-Za-z]{0,2}\d+[A-Za-z]?|[A-Z]{1,2})\s*")
"""A name whose last word may only tell a substation's buses apart: "0", "V2", "B", "HV"."""


def substation_titles(grid: Grid, own_names: Iterable[str]) -> Mapping[str, str]:
    """By key, for the guessed substations that have a bus with a name.

    No two are the same, even in another case, and none is another substation's key. They depend
    on the grid alone, unless one of the planner's `own_names` would be mistaken for one.
    """
    titles = _guessed(id(grid), grid)
    if not (taken := {name.casefold() for name in own_names}):
        return titles
    longer = {key: f"{title} ({key})" for key, title in titles.items() if title.casefold() in taken}
    taken.update(title.casefold() for title in titles.values())
    return {**titles, **{key: key if t.casefold() in taken else t for key, t in longer.items()}}


@lru_cache(maxsize=2)
def _guessed(_identity: int, grid: Grid) -> Mapping[str, str]:
    # Grids compare equal whatever their facts, so the identity is part of the key.
    members: dict[str, list[Bus]] = defaultdict(list)
    given, internal = set(grid.facts.substations.values()), grid.internal_buses
    for bus, key in zip(grid.buses, grid.substations, strict=True):
        if key not in given and bus.id not in internal and _has_name(bus):
            members[key].append(bus)
    tags = [bool(_TAGGED.fullmatch(bus.name)) for group in members.values() for bus in group]
    all_tagged = sum(tags) >= _NEARLY_ALL * len(tags)
    left = {key: _choices(group, all_tagged) for key, group in members.items()}
    titles: dict[str, str] = {}
    taken = set(map(str.casefold, grid.substations))
    for attempt in range(3):
        wanted = [names[attempt].casefold() for names in left.values()]
        free = {name for name, claims in Counter(wanted).items() if claims == 1} - taken
        for key in compress(list(left), map(free.__contains__, wanted)):
            titles[key] = left.pop(key)[attempt]
        taken.update(wanted)
    return titles


def _has_name(bus: Bus) -> bool:
    name = bus.name.strip()
    return name != bus.id and bool(_LETTER.search(name)) and not says_bus(name)


def _choices(group: Sequence[Bus], all_tagged: bool) -> tuple[str, str, str]:
    """From the shortest to the most telling. They go by the bus of the highest voltage."""
    main = min(group, key=_rank) if len(group) > 1 else group[0]
    name = " ".join(main.name.split())
    stem = _without_voltage(name, main.kv)
    if stem == name and (tagged := _TAGGED.fullmatch(name)):
        short = name[: tagged.start(1)]
        names = (" ".join(bus.name.split()) for bus in group)
        # "MILL 2" alone may be a place. Beside "MILL 1", or where all names end so, it is a bus.
        if all_tagged or any(other != name and other.startswith(short) for other in names):
            stem = short.rstrip(_BETWEEN_WORDS)
    return stem, name, f"{stem} ({the_bus(main.id)})"


def _rank(bus: Bus) -> tuple[float, int, str]:
    return -(bus.kv or 0), len(bus.id), bus.id


def _without_voltage(name: str, kv: float | None) -> str:
    """Such as "Alder" for "Alder 400", "Alder_400kV" or "Alder400"."""
    if not kv or (number := f"{kv:g}") not in name:
        return name
    ending = rf"(?<![\d.]){re.escape(number)}(\.0*)? ?(kv)?$"
    stem = re.sub(ending, "", name, flags=re.IGNORECASE).rstrip(_BETWEEN_WORDS)
    return stem if _LETTER.search(stem) else name
