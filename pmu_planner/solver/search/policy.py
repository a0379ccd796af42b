"""How a search goes about its problem. It is chosen once, before the first round."""

from dataclasses import dataclass
from enum import Enum, auto

from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.instance import Instance


class Early(Enum):
    """When each bus gets a small fort of its own. See `early_rows`."""

    NEVER = auto()
    AT_THE_START = auto()
    AFTER_THE_FIRST_ROUND = auto()


@dataclass(frozen=True)
class Policy:
    warm: bool
    """The search has a first candidate, and should stay close to it."""
    repairs_first: bool
    """The first round repairs the start as it is, which gives the master a cover to improve."""
    early_rows: Early
    quick_rounds: int
    """So many rounds go without a search for shorter rows."""
    rounds_between_proofs: int
    short_rows_first: bool
    """A proof starts from the optimum of the short rows."""
    parallel_proofs: bool
    """Proofs are slow and rows do not run out, so a long search gives each its own core."""
    slow_rounds: bool
    """The second round may take seconds, so the first plan is reported at once."""

    @classmethod
    def of(cls, instance: Instance, choices: Choices, *, warm: bool, fresh: bool) -> "Policy":
        """A `fresh` search has no rows from earlier ones."""
        tuning, linked, width = instance.tuning, choices.links is not None, choices.allowed.sum()
        target = instance.problem.max_error is not None
        uneven = not linked and not target and choices.are_uneven()
        small = linked and not warm and width <= tuning.few_linked
        early = Early.AT_THE_START if small else Early.AFTER_THE_FIRST_ROUND
        return cls(
            warm=warm,
            repairs_first=(warm or linked) and not small,
            early_rows=early if fresh else Early.NEVER,
            quick_rounds=tuning.warm_rounds if warm else 0,
            rounds_between_proofs=(
                tuning.rounds_with_target if target else tuning.rounds_between_proofs
            ),
            short_rows_first=target,
            parallel_proofs=uneven,
            slow_rounds=(linked or uneven) and width > tuning.slow_round,
        )
