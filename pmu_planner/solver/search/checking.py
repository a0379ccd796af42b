"""Having a checked plan when time is up, although replaying failures can take longer than that."""

from contextlib import suppress

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.collector import collector_paused
from pmu_planner.electrical import checked_plan
from pmu_planner.plan import Plan
from pmu_planner.solver.encoding.instance import Instance


class _TooLateError(Exception):
    pass


class Checks:
    """The checks of one solve. A check is never shortened: it passes in full, or is given up."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self.last_resort: Mask | None = None
        """A selection that works and is quick to check. Without one, no check is given up."""
        self._latest: tuple[Mask, Plan] | None = None
        self._given_up, self._slow, self._reserve = False, False, instance.tuning.first_reserve

    def closed(self) -> bool:
        """Whether it is too late for any further plan to be checked."""
        return self._given_up or (self._slow and self._clock.overdue())

    def plan_for(self, selection: Mask) -> Plan:
        """The selection's plan or, if time runs out on its check, the one checked before it."""
        if self._latest and (self._latest[0] is selection or self.closed()):
            return self._latest[1]
        if self.last_resort is None or selection is self.last_resort:
            return self._check(selection, may_give_up=False)
        with suppress(_TooLateError):
            return self._check(selection, may_give_up=True)
        self._given_up = True
        return self.plan_for(self.last_resort)

    @collector_paused()
    def _check(self, selection: Mask, *, may_give_up: bool) -> Plan:
        instance, tuning, clock = self._instance, self._instance.tuning, self._clock
        began = in_time = clock.seconds

        def watch() -> None:
            nonlocal in_time
            if not clock.overdue():
                in_time = clock.seconds
            elif may_give_up and clock.seconds > in_time + tuning.grace_seconds:
                raise _TooLateError

        plan = checked_plan(instance.problem, instance.placement_of(selection), watch=watch)
        self._latest, seconds = (selection, plan), clock.seconds - began
        self._slow = self.last_resort is not None and seconds > tuning.grace_seconds
        if may_give_up:
            clock.reserve(self._reserve * seconds - tuning.grace_seconds / 2)
            self._reserve = tuning.reserve
        return plan
