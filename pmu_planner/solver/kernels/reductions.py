"""Graph reductions: sites that some optimal plan does without, and sites that all plans need.

Both go by propagation, so they hold under every rule. They cover leaves, chains of degree two and
the paper's constraint 8 as special cases. They do not hold for plans that must survive failures.
"""

from pmu_planner.arrays import Ints, Mask
from pmu_planner.compiling.decorators import kernel
from pmu_planner.solver.kernels.propagation import place, remove, try_site, undo_try
from pmu_planner.solver.kernels.state import SLICE, State


@kernel
def drop_dominated(state: State, sites: Ints, costs: Ints, allowed: Mask) -> int:
    """Disallow each site all of whose view is observed anyway, or from one of `sites` no dearer.

    `state` holds the PMUs that every plan has. Returns how many sites were done before a pause.
    """
    buses, pause = state.buses, state.tally[0].work + SLICE
    for done, site in enumerate(sites):
        if state.tally[0].work > pause:
            return done
        if not allowed[site]:
            continue
        allowed[site] = buses[site].unknowns > 0
        try_site(state, site)
        for at in range(state.tally[0].revealed):
            record = buses[state.trail[at]]
            for inner in range(record.first, record.last):
                other = state.around[inner]
                if buses[other].unknowns == 0 and other != site and costs[other] >= costs[site]:
                    allowed[other] = False
        undo_try(state)
    return len(sites)


@kernel
def drop_needless(state: State, sites: Ints, needed: Mask, put_back: bool) -> int:
    """Take away each of these PMUs in turn, and mark as `needed` those that would be missed.

    The needed ones return at once, and with `put_back` so do the others. Returns as above.
    """
    pause = state.tally[0].work + SLICE
    for done, site in enumerate(sites):
        if state.tally[0].work > pause:
            return done
        remove(state, site)
        needed[site] = state.tally[0].missing > 0
        if needed[site] or put_back:
            place(state, site)
    return len(sites)
