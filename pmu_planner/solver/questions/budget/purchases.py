"""The selections that are within the limits and meet the siting rules."""

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.errors import InputError
from pmu_planner.setcover import Inequalities, Programme, exchange_of, solve_programme
from pmu_planner.solver.questions.budget.limits import Limits
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.requirements.siting import Siting


class Purchases:
    def __init__(self, search: FortSearch, limits: Limits, clock: Clock, seed: int) -> None:
        self._choices = choices = search.instance.choices
        self.limits, siting = limits, Siting(search.instance)
        self.usable = self._worth_buying(search, siting.relies_on, clock)
        """The columns that the best selection can be taken from."""
        self.musts = choices.narrowed(choices.fixed, self.usable).cover(siting.first_rows())
        """The links, and the rows that leave no choice."""
        self.base = choices.fixed | self._cheapest_siting(seed)
        """The fixed columns, with some within the limits that meet the siting rules."""

    def __contains__(self, selection: Mask) -> bool:
        bought, links = selection & self._choices.allowed, self._choices.links
        return (
            bool((self.limits.left(selection) >= 0).all())
            and bool((self.musts.rows.sums(bought) >= self.musts.demands).all())
            and (links is None or links.hold(selection))
        )

    def _worth_buying(self, search: FortSearch, relied_on: Mask, clock: Clock) -> Mask:
        choices = self._choices
        usable = choices.allowed & self.limits.affordable(self.limits.room)
        if search.instance.failures or choices.links is not None:
            return choices.narrowed(choices.fixed, usable).allowed
        search.observed.move_to(choices.fixed)
        exchange = exchange_of(choices.costs, None, relied_on)
        return search.observed.undominated(usable, exchange, clock.expired)

    def _cheapest_siting(self, seed: int) -> Mask:
        usable = self.usable
        if not len(self.musts.demands):
            return usable & False
        rows = Inequalities.join([self.musts.programme.rows, self.limits.inequalities(usable)])
        programme = Programme(rows, self.limits.charges[-1] * usable + usable)
        found, _ = solve_programme(programme, None, Clock(), seed, {})
        if not found:
            raise InputError(
                "The siting rules cannot be met within that limit: raise it, or ease the rules."
            )
        return found[0] & usable
