"""What one solve hands to the next. Each option declares what a change to it leaves true."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pmu_planner.model import OPTIONS
from pmu_planner.model.options import OnChange
from pmu_planner.setcover import Answer
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows


@dataclass(frozen=True, eq=False)
class WarmStart:
    instance: Instance
    bound: int
    rows: Rows
    answers: dict[bytes, Answer]
    """Solved components. A fingerprint covers all of its component, so these never go stale."""

    def rows_hold_for(self, new: Instance) -> bool:
        return (
            self.instance.problem.grid is new.problem.grid
            and all(change.keeps_rows(*values) for change, values in self._changes(new))
            and self.instance.has_columns_of(new)
        )

    def bound_for(self, new: Instance) -> int:
        """In the new units. It is about the problem, so it holds whatever the columns are."""
        holds = self.instance.problem.grid is new.problem.grid and all(
            change.keeps_bound(*values) for change, values in self._changes(new)
        )
        return math.ceil(self.bound * self.instance.unit / new.unit) if holds else 0

    def _changes(self, new: Instance) -> Iterator[tuple[OnChange, tuple[Any, Any]]]:
        for option in OPTIONS:
            before, now = (getattr(one.problem, option.name) for one in (self.instance, new))
            if before is not now and before != now:
                yield option.on_change, (before, now)
