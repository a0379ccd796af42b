"""The choices that users spell out as text: rule, failure, status and method."""

import re
from enum import StrEnum
from typing import Self

from pmu_planner.errors import InputError


class Choice(StrEnum):
    """An enumeration that users spell out as text."""

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            return cls(text)
        except ValueError:
            known = ", ".join(cls)
            what = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cls.__name__).lower()
            raise InputError(f"Unknown {what} '{text}': use {known}.") from None


class Rule(Choice):
    """What becomes observed beyond each PMU's own bus and that bus's neighbours."""

    POWER_DOMINATION = "power-domination"
    ZERO_INJECTION_FORCING = "zero-injection-forcing"
    ZERO_INJECTION = "zero-injection"
    ZERO_INJECTION_JOINT = "zero-injection-joint"
    DIRECT = "direct"

    @property
    def assumption(self) -> str:
        """One sentence, for a planner, on what the rule takes for granted."""
        return _ASSUMPTIONS[self]

    @property
    def uses_zero_injection(self) -> bool:
        return self not in (Rule.POWER_DOMINATION, Rule.DIRECT)


_ASSUMPTIONS = {
    Rule.POWER_DOMINATION: (
        "The injection at every bus is known, so if an observed bus has only one unobserved "
        "neighbour, that neighbour is inferred."
    ),
    Rule.ZERO_INJECTION_FORCING: (
        "Only zero injections are known: if an observed zero-injection bus has only one "
        "unobserved neighbour, that neighbour is inferred."
    ),
    Rule.ZERO_INJECTION: (
        "Only zero injections are known: if a zero-injection bus and its neighbours are all "
        "observed except one, that one is inferred."
    ),
    Rule.ZERO_INJECTION_JOINT: (
        "Only zero injections are known, and their equations are solved together, so several "
        "buses can be inferred at once."
    ),
    Rule.DIRECT: "No injection is known: every bus needs a PMU on it or next to it.",
}


class Failure(Choice):
    """A kind of single failure that a plan can be asked to survive."""

    PMU_LOSS = "pmu-loss"
    BRANCH_OUTAGE = "branch-outage"
    SUBSTATION_LOSS = "substation-loss"
    """All PMUs of one substation go silent together. Its own buses are excused."""

    @property
    def noun(self) -> str:
        return "PMU loss" if self is Failure.PMU_LOSS else self.replace("-", " ")


BOTH = Failure.PMU_LOSS, Failure.BRANCH_OUTAGE
"""What `both` means."""


class Listed(StrEnum):
    """The kind of a problem's contingencies. It is no `Failure`, since `survive` cannot take it."""

    CONTINGENCY = "contingency"

    @property
    def noun(self) -> str:
        return "listed contingency"


FailureKind = Failure | Listed


class ElementKind(Choice):
    """What fails in a contingency."""

    BRANCH = "branch"
    """One circuit, with its readings and meters."""
    BUS = "bus"
    """Every circuit at the bus, and its PMUs."""
    PMU = "pmu"
    """Every PMU at the bus."""


class SiteStatus(Choice):
    FREE = "free"
    PINNED = "pinned"
    FORBIDDEN = "forbidden"
    INSTALLED = "installed"


class MeterKind(Choice):
    FLOW = "flow"
    INJECTION = "injection"
    CURRENT = "current"
    """A wired channel of an installed PMU."""


class Method(Choice):
    """How the optimum is found. All but `FAST` are the paper's, as it writes them."""

    FAST = "fast"
    MIN_WEIGHT = "min-weight"
    MIN_CARDINALITY = "min-cardinality"
    INFECTION = "infection"
    INFECTION_JUNCTIONS = "infection-junctions"
