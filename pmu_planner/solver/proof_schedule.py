"""When a search asks CP-SAT for a proof, instead of asking local search for another candidate."""

ROUNDS_BETWEEN_PROOFS = 50
"""CP-SAT waits until local search has nothing new to propose, but not for more rounds than this."""
ROUNDS_WITH_TARGET = 3
"""The same with an accuracy target, which makes a round dear and new rows seldom run out."""


class ProofSchedule:
    def __init__(self, *, has_target: bool, is_uneven: bool) -> None:
        self._patience = self._wait = ROUNDS_WITH_TARGET if has_target else ROUNDS_BETWEEN_PROOFS
        self.proves_aside = is_uneven and not has_target
        """Proofs are dear and rows slow to run out, so a long search gives each its own core."""
        self.had_rows = False

    @property
    def is_due(self) -> bool:
        return self._wait == 0

    def call_now(self) -> None:
        self._wait = 0

    def put_off(self) -> None:
        self._wait = self._patience

    def after_round(self, *, has_rows: bool) -> None:
        if self.proves_aside:  # One more round goes over the components that did not change.
            self._wait = int(has_rows or self.had_rows)
        else:
            self._wait = has_rows * (self._patience if self.is_due else self._wait - 1)
        self.had_rows = has_rows
