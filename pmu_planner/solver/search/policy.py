"""How a search goes about its problem. It is chosen once, before the first round."""

from dataclasses import dataclass

from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.instance import Instance


@dataclass(frozen=True)
class Policy:
    slow_proofs: bool
    """With links, uneven costs or a target, the rounds between proofs go by local search alone."""
    repairs_first: bool
    """The first round repairs the start as it is, which gives the master a cover to improve."""
    proves_first: bool
    """With assignment variables, or without equations, a proof need not wait for more rows."""
    explores_first: bool
    """Not even the first proof is quick, so the plan is improved before it."""
    fine_costs: bool
    """Costs are uneven, without links. Row weighting does poorly, so blocks are solved exactly."""

    @classmethod
    def of(cls, instance: Instance, choices: Choices, *, warm: bool) -> "Policy":
        """A `warm` search has a first candidate."""
        problem, linked = instance.problem, choices.links is not None
        target, wired = problem.max_error is not None, len(instance.columns.wires.items) > 0
        is_small = bool(choices.allowed.sum() <= instance.tuning.few_linked)
        explores_first = not is_small and (target or (wired and bool(problem.failure_kinds)))
        has_its_rows = instance.assignments.in_use or not len(instance.incidence.equations)
        slow_proofs = target or not choices.are_plain()
        return cls(
            slow_proofs=slow_proofs,
            repairs_first=warm or (not is_small and (linked or (slow_proofs and has_its_rows))),
            proves_first=has_its_rows and not (warm or explores_first),
            explores_first=explores_first,
            fine_costs=not linked and choices.are_uneven(),
        )
