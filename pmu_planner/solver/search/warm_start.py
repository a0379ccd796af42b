"""What one solve hands to the next."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from pmu_planner.setcover import Answer
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows

_measurement_model = attrgetter("rule", "zero_injection", "error", "injection_error")


@dataclass(frozen=True, eq=False)
class WarmStart:
    instance: Instance
    bound: int
    rows: Rows
    answers: dict[bytes, Answer]
    """Solved components. A fingerprint covers all of its component, so these never go stale."""

    def rows_hold_for(self, new: Instance) -> bool:
        """Whether the columns are the same, and all that the rows asked for is still asked for."""
        old = self.instance
        return (
            old.problem.grid is new.problem.grid
            and old.problem.survive <= new.problem.survive
            and old.problem.meters == new.problem.meters
            and old.problem.required_elements == new.problem.required_elements
            and np.array_equal(old.columns.circuits, new.columns.circuits)
            and np.array_equal(old.columns.parents, new.columns.parents)
            and np.array_equal(old.assignments.buses, new.assignments.buses)
            and np.array_equal(old.assignments.equations, new.assignments.equations)
            and old.incidence.observes_as(new.incidence)
            and not (old.incidence.required & ~new.incidence.required).any()
            and self._target_holds_for(new)
        )

    def _target_holds_for(self, new: Instance) -> bool:
        """Whether the same readings, with the same errors, must meet a target no looser."""
        before, now = self.instance.problem, new.problem
        return before.max_error is None or (
            now.max_error is not None
            and now.max_error <= before.max_error
            and _measurement_model(before) == _measurement_model(now)
            and self.instance.columns.readings.equals(new.columns.readings)
        )

    def bound_holds_for(self, new: Instance) -> bool:
        """Whether the new problem only takes choices away, so that it costs no less."""
        if not self.rows_hold_for(new):
            return False
        before, now = self.instance.choices, new.choices
        return (
            self.instance.unit == new.unit
            and self.instance.problem.channels == new.problem.channels
            and np.array_equal(before.costs, now.costs)
            and not (before.fixed & ~now.fixed).any()
            and not ((now.fixed | now.allowed) & ~(before.fixed | before.allowed)).any()
        )
