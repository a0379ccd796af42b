"""One observed set of an instance, and the forts that it misses."""

from dataclasses import replace
from functools import cached_property

from pmu_planner.forts import FortFinder, Forts, Incidence, ObservedSet
from pmu_planner.solver.encoding.fort_rows import rows_of
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows


class FortSearch:
    def __init__(self, instance: Instance, incidence: Incidence | None = None) -> None:
        self.instance = instance
        self.observed = ObservedSet(incidence or instance.incidence)
        self.finder = FortFinder(self.observed, instance.failures.table)

    @cached_property
    def after_failure(self) -> "FortSearch":
        """The search in which only the buses count that must stay observed through failures."""
        instance = self.instance
        if not instance.problem.excused:
            return self
        return FortSearch(instance, replace(instance.incidence, required=instance.protected))

    def rows(self, forts: Forts) -> Rows:
        return rows_of(self.instance, forts)
