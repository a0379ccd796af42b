"""The errors that PMU Planner raises on purpose."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file or a request cannot be used. `causes` holds one line for each fault found."""

    def __init__(self, *causes: str) -> None:
        super().__init__(*causes)
        self.causes = causes

    def __str__(self) -> str:
        return "\n".join(self.causes)


class CheckError(RuntimeError):
    """The independent checker refused a plan, so the plan is withheld."""


def listing(items: Iterable[str], most: int = 8) -> str:
    """Join names for a sentence: "1, 2 and 3", or "1, 2 and 40 more" when there are many."""
    names = list(items)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
