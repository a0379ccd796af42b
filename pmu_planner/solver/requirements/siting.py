"""The requirement of the siting rules. All its rows are known from the start."""

from pmu_planner.arrays import Mask, Ragged, mask_of
from pmu_planner.setcover import Basket
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import SITING, Rows
from pmu_planner.solver.requirements.requirement import Context, Separation


class Siting:
    """One row for each required element, in the problem's order."""

    def __init__(self, instance: Instance) -> None:
        grid, elements = instance.problem.grid, instance.problem.required_elements
        buses = [grid.indices(element.buses) for element in elements]
        columns = list(buses)  # Any PMU at a bus comes with the first.
        if instance.problem.require_ties:
            readings = instance.columns.readings
            readers = Ragged.grouped(readings.items, readings.owners, len(grid.branches))
            for at, element in enumerate(elements):
                if element.branch is not None:
                    columns[at] = readers[element.branch].tolist()
        self._rows = Rows.single(Ragged.of(columns), Ragged.of(buses), SITING)
        self.relies_on = mask_of(self._rows.columns.items, len(instance.choices.costs))

    def first_rows(self) -> Rows:
        return self._rows

    def separate(self, candidate: Mask, context: Context) -> Separation:
        columns, basket = self._rows.columns, Basket(candidate, context.links)
        unmet = columns.sums(candidate) == 0
        for row in columns.select(unmet):
            options = [basket.needs(column) for column in row[context.allowed[row]].tolist()]
            if any(options) and not basket.chosen[row].any():
                basket.add(min(filter(None, options), key=lambda one: context.prices[one].sum())[0])
        complete = bool(columns.sums(basket.chosen).all())
        return Separation(self._rows.select(unmet), basket.chosen, complete)
