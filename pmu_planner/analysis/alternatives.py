"""Other plans that cost no more than a given one."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

from pmu_planner.analysis.common import require_placement
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.errors import whole_number
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import other_plans, prepare_kernels
from pmu_planner.table import Cell, Table
from pmu_planner.wording import counted, money


@dataclass(frozen=True, repr=False)
class Alternatives(Result):
    plan: Plan
    plans: tuple[Plan, ...]
    """Checked plans that use a site that `plan` does not. None is padded with a free PMU."""
    exhausted: bool = False
    """It is proved that there are no others."""

    @property
    def summary(self) -> str:
        optimal = self.plan.status is Status.OPTIMAL
        cost = f"{'the optimal cost' if optimal else 'a cost of at most'} {money(self.plan.cost)}"
        caveat = "" if optimal else " That cost is not proved to be the least."
        if not self.plans:
            if self.exhausted:
                return f"This is the only plan with {cost}: proved."
            return f"No other plan with {cost} has been found, but one may exist.{caveat}"
        found = f"Found {counted(len(self.plans), 'other plan')} with {cost}."
        more = "There are no more: proved." if self.exhausted else "There may be more."
        return f"{found} {more}{caveat}"

    def table(self) -> Table:
        columns = ("plan", "count", "cost", "redundancy", "moved", "added", "removed", "pmus")
        rows = [self._row(number, plan) for number, plan in enumerate((self.plan, *self.plans))]
        return Table("Other plans of the same cost", columns, rows, self.summary)

    def _row(self, number: int, plan: Plan) -> tuple[Cell, ...]:
        old, new = (Counter(device.bus for device in one.devices) for one in (self.plan, plan))
        added, removed = tuple((new - old).elements()), tuple((old - new).elements())
        name = f"alternative {number}" if number else "current"
        return name, plan.count, plan.cost, plan.redundancy, len(added), added, removed, plan.pmus


def alternative_plans(
    plan: Plan,
    count: int = 5,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Alternatives], None] | None = None,
    stop: Event | None = None,
) -> Alternatives:
    """Up to `count` other plans of the same cost, those that share the fewest sites first."""
    plan = require_placement(plan)
    count = whole_number(count, "The number of alternatives", least=1)
    seed = whole_number(seed, "The seed", least=0)
    prepare_kernels(plan.problem)
    enumeration = other_plans(plan, Clock(time_limit, stop), seed)
    found: list[Plan] = []
    for other in enumeration:
        found.append(other.with_record_of(plan))
        if len(found) == count:
            break
        if progress:
            progress(Alternatives(plan, tuple(found)))
    return Alternatives(plan, tuple(found), enumeration.exhausted)
