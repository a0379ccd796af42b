"""MATPOWER-FUBM keeps converters and DC grids in the ordinary bus and branch tables.

Column 26 of a branch marks a converter. Nothing marks a DC bus, but a DC line has no reactance.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import compress

import numpy as np

from pmu_planner.formats.matpower.fields import Table

_CONVERTER = 26
_CONVERTER_KINDS = range(5)
_WIDTHS = range(35, 39)


def applies(branch: Table) -> bool:
    kinds = branch.column(_CONVERTER, default=0)
    if branch.width in _WIDTHS and np.isin(kinds, _CONVERTER_KINDS).all():
        return True
    branch.require(
        ~np.isin(kinds, _CONVERTER_KINDS[1:]),
        f"column {_CONVERTER} may mark a converter as in MATPOWER-FUBM, but the table does not "
        "have that layout. If all branches are AC, delete the columns after 21",
    )
    return False


def converters(branch: Table) -> np.ndarray:
    return branch.column(_CONVERTER) != 0


def dc_buses(branch: Table, ends: list[tuple[str, str]]) -> set[str]:
    converts = converters(branch)
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    for one, other in compress(ends, ~converts):
        neighbours[one].append(other)
        neighbours[other].append(one)

    def reached(starts: Iterable[str]) -> set[str]:
        found = set(starts)
        waiting = list(found)
        while waiting:
            new = set(neighbours.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return found

    ac = reached(pair[0] for pair in compress(ends, ~converts & (branch.column(4) != 0)))
    # The from end is the DC one by FUBM's convention, unless the reactances show otherwise.
    dc = reached(other if one in ac else one for one, other in compress(ends, converts)) - ac
    sound = np.array([(one in dc) != (other in dc) for one, other in ends], bool)
    branch.require(
        sound | ~converts,
        "the converter's DC side cannot be told from its AC side. Give DC lines no reactance",
    )
    return dc
