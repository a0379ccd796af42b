"""A planner's work on one grid: the present question and its plan, and the plans that were kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from itertools import count

from pmu_planner.display import Displayed
from pmu_planner.errors import InputError, listing
from pmu_planner.model import Problem, ReportSettings, Settings
from pmu_planner.plan import Plan, Status
from pmu_planner.verdict import size_of
from pmu_planner.wording import counted

LONGEST_NAME = 60


@dataclass(frozen=True, repr=False)
class Variant(Displayed):
    """A plan that is kept under a name. Its options are those of `plan.problem`."""

    name: str
    plan: Plan

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", variant_name(self.name))
        if not isinstance(self.plan, Plan):
            raise InputError(f"There is no plan to keep as '{self.name}': solve the problem first.")
        if self.plan.status is Status.INFEASIBLE:
            raise InputError(f"No plan exists, so there is none to keep as '{self.name}'.")

    def holds(self, plan: Plan | None) -> bool:
        """Whether that plan has the same PMUs for the same options, whatever its bound."""
        own = self.plan
        return (
            plan is not None
            and plan.status is not Status.INFEASIBLE
            and plan.devices == own.devices
            and (plan.problem is own.problem or plan.problem == own.problem)
        )

    def _brief(self) -> str:
        return f"{self.name}, {size_of(self.plan)}"


@dataclass(frozen=True, repr=False)
class Study(Displayed):
    """A grid with the choices made about it, and the plan that answers them, if there is one."""

    problem: Problem
    plan: Plan | None = None
    settings: Settings = field(default_factory=Settings)
    notes: tuple[str, ...] = ()
    """What the check on opening found. Not saved."""
    variants: tuple[Variant, ...] = ()
    """Plans for the same grid, each with options of its own."""
    report: ReportSettings = field(default_factory=ReportSettings)

    def __post_init__(self) -> None:
        if self.plan is not None and self.plan.problem != self.problem:
            raise InputError("The plan of a study has to answer that study's problem.")
        object.__setattr__(self, "variants", distinct_variants(self.variants))
        grid = self.problem.grid
        for variant in self.variants:
            if (other := variant.plan.problem.grid) is not grid and other != grid:
                raise InputError(
                    f"The variant '{variant.name}' is for another grid, and a study holds one "
                    f"grid: {grid.title}. Save it as a study of its own."
                )

    def variant(self, name: str) -> Variant:
        """The variant of this name. Raises `InputError` if there is none."""
        name = variant_name(name)
        for variant in self.variants:
            if variant.name == name:
                return variant
        known = listing((f"'{variant.name}'" for variant in self.variants), 20) or "none"
        raise InputError(f"The study has no variant '{name}'. It has {known}.")

    def with_variant(self, name: str, plan: Plan | None = None) -> Study:
        """This study with a plan kept under this name, in place of any that had the name.

        By default that is the study's own plan.
        """
        new = Variant(name, self.plan if plan is None else plan)  # type: ignore[arg-type]
        by_name = {variant.name: variant for variant in self.variants} | {new.name: new}
        return replace(self, variants=tuple(by_name.values()))

    def without_variant(self, name: str) -> Study:
        gone = self.variant(name)
        return replace(self, variants=tuple(one for one in self.variants if one is not gone))

    def back_to(self, name: str) -> Study:
        """This study with the options and the plan of one of its variants."""
        plan = self.variant(name).plan
        return replace(self, problem=plan.problem, plan=plan)

    def _brief(self) -> str:
        plan = "no plan yet"
        if self.plan is not None:
            plan = "no plan exists" if self.plan.status is Status.INFEASIBLE else size_of(self.plan)
        variants = f"; {counted(len(self.variants), 'variant')}" if self.variants else ""
        return f"{self.problem.grid.title}, {plan}{variants}"


def variant_name(name: object) -> str:
    """The name as it is kept: on one line, with single spaces."""
    if not isinstance(name, str):
        raise InputError(f"A variant's name is {name!r}: give a text.")
    tidy = " ".join(name.split())
    if not tidy:
        raise InputError("A variant needs a name.")
    if len(tidy) > LONGEST_NAME:
        raise InputError(
            f"The name '{tidy[:20]}...' is too long for a variant: use at most {LONGEST_NAME} "
            "characters."
        )
    return tidy


def unused_name(name: str, taken: Container[str]) -> str:
    """The name, cut to fit, and with the first number that makes it new if it is taken."""
    endings = (f" ({number})" if number > 1 else "" for number in count(1))
    tidy = " ".join(name.split())
    names = (tidy[: LONGEST_NAME - len(ending)].rstrip() + ending for ending in endings)
    return next(one for one in names if one not in taken)


def distinct_variants(variants: Iterable[Variant]) -> tuple[Variant, ...]:
    """Raises `InputError` unless these are variants, each with a name of its own."""
    listed = tuple(variants) if isinstance(variants, Iterable) else (variants,)
    for one in listed:
        if not isinstance(one, Variant):
            raise InputError(f"A {type(one).__name__} is no variant: give Variant(name, plan).")
    for name, times in Counter(variant.name for variant in listed).items():
        if times > 1:
            raise InputError(f"{times} variants are called '{name}': give each a name of its own.")
    return listed
