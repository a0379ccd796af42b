"""Finding a bus by its name. Whoever asks has tried the ids first, since an id always wins."""

import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable

from pmu_planner.errors import listing


class BusNames:
    """Padding and repeated spaces never matter in a name, and case only if it tells two apart."""

    def __init__(self, buses: Iterable[tuple[str, str]], ids: Container[str]) -> None:
        """`buses` gives the id and the name of each."""
        named = [(bus, _tidy(name)) for bus, name in buses if name.strip()]
        # Where buses 0 to 13 are named 1 to 14, "14" would be the only number to go by its name.
        renumbered = any(name != bus and name.isdigit() and name in ids for bus, name in named)
        self._buses: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
        for bus, name in named:
            if not (renumbered and name.isdigit()):
                self._buses[name.casefold()].append((bus, name))

    def find(self, text: str) -> list[str]:
        """The ids of all the buses with this name."""
        typed = _tidy(text)
        alike = self._buses.get(typed.casefold(), [])
        return [bus for bus, name in alike if name == typed] or [bus for bus, _ in alike]


def shared_name(name: str, ids: Iterable[str]) -> str:
    """Why a name cannot be used."""
    return f"Buses {listing(ids)} share the name '{_tidy(name)}': give the number of one."


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())
