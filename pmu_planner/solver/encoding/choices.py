"""The columns that a search may choose from, and their costs."""

from dataclasses import dataclass, replace

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.setcover import Cover, Links
from pmu_planner.solver.encoding.rows import Rows


@dataclass(frozen=True, eq=False)
class Choices:
    """Which columns a selection may have, and what each costs."""

    fixed: Mask
    """In every selection."""
    allowed: Mask
    """Free to choose: neither fixed nor barred."""
    costs: Ints
    links: Links | None = None

    @property
    def has_pools(self) -> bool:
        """Without them, all the columns that may be chosen can be chosen together."""
        return self.links is not None and bool((self.links.pools != NONE).any())

    @property
    def pooled(self) -> Mask:
        """The wires and the assignment variables."""
        return np.zeros_like(self.fixed) if self.links is None else self.links.pools != NONE

    def are_uneven(self) -> bool:
        """Whether the costs differ, a few odd ones aside."""
        costs = self.costs[self.allowed]
        if not len(costs) or costs.min() == costs.max():
            return False
        low, high = np.sort(costs)[[len(costs) // 10, -1 - len(costs) // 10]]
        return bool(high > 1.1 * low)

    def are_plain(self) -> bool:
        """Even costs and no links, which make a proof quick."""
        return self.links is None and not self.are_uneven()

    def overfills_a_pool(self) -> bool:
        return self.links is not None and not self.links.hold(self.fixed)

    def cost(self, selection: Mask) -> int:
        return int(self.costs @ selection)

    def narrowed(self, fixed: Mask, allowed: Mask) -> "Choices":
        """These choices, with the ancestors of the fixed and without the orphans of the barred."""
        if self.links is not None:
            fixed = self.links.with_ancestors(fixed)
            allowed = self.links.without_orphans(fixed | allowed)
        return replace(self, fixed=fixed, allowed=allowed & ~fixed)

    def within(self, selection: Mask) -> Mask:
        """The fixed columns, and what is allowed of this selection."""
        kept = self.fixed | (self.allowed & selection)
        if self.links is None:
            return kept
        kept = self.links.without_orphans(kept)
        return kept & (self.fixed | (self.links.room(kept) >= 0))

    def cover(self, rows: Rows) -> Cover:
        """What the fixed columns leave of these rows for the allowed ones to meet."""
        lists, links = rows.columns, self.links
        lists = lists if links is None else links.without_implied(lists, rows.demands)
        whole = Cover(lists.starts, lists.items, rows.demands, self.costs, links)
        return whole.restricted(self.fixed, self.allowed)
