"""One failure that blinds buses, and what to call it."""

from typing import NamedTuple

from pmu_planner.model import Failure, FailureKind
from pmu_planner.wording import buses, the_bus


class _Fields(NamedTuple):
    failure: FailureKind
    at: tuple[str, ...]
    """The buses of the lost PMUs, and the ends of the circuits that are out."""
    blinded: tuple[str, ...]
    """The buses that need observing, were observed, and are no longer."""


class Blackout(_Fields):
    """Programs unpack it into three, so `which` and `case` stand beside the tuple."""

    which: int | None = None
    """Which of parallel circuits, or of several PMUs at the bus in the plan's order, from 1."""
    case: str = ""
    """The name of the substation that is lost, or of the contingency."""
    title: str = ""
    """For a substation: the name to show, where `case` is its key."""

    @property
    def name(self) -> str:
        """For a list: "PMU 4", "PMU 4 (device 2)", "Branch 4 to 7 (circuit 2)"."""
        if self.case:
            return (
                f"Substation {self.title}" if self.failure is Failure.SUBSTATION_LOSS else self.case
            )
        noun = "PMU" if self.failure is Failure.PMU_LOSS else "Branch"
        return f"{noun} {self._place}"

    @property
    def _place(self) -> str:
        part = "device" if self.failure is Failure.PMU_LOSS else "circuit"
        return " to ".join(self.at) + (f" ({part} {self.which})" if self.which else "")

    def __str__(self) -> str:
        if self.failure is Failure.SUBSTATION_LOSS:
            return (
                f"Losing the PMUs of substation {self.title} leaves "
                f"{buses(self.blinded)} unobserved."
            )
        if self.case:
            return f"The contingency '{self.case}' leaves {buses(self.blinded)} unobserved."
        if self.failure is Failure.PMU_LOSS:
            return (
                f"Losing the PMU at {the_bus(self._place)} leaves {buses(self.blinded)} unobserved."
            )
        return f"An outage of branch {self._place} leaves {buses(self.blinded)} unobserved."
