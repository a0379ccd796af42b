"""How an option of `Problem` is declared. Its flag, its study entry and the rest follow."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from pmu_planner.model.kinds import Kind
from pmu_planner.wording import amount

Given = TypeVar("Given")
Held = TypeVar("Held")
Test = Callable[[Any, Any], bool]
"""Takes an option's old value and its new one, which differ."""


class OnChange(NamedTuple):
    """What of an earlier solve is still true after this option has changed."""

    keeps_rows: Test
    """Every plan of the new problem meets the old rows."""
    keeps_bound: Test
    """No plan of the new problem costs less than the old optimum."""


KEEPS_NOTHING = OnChange(lambda old, new: False, lambda old, new: False)
"""Always safe."""
KEEPS_ALL = OnChange(lambda old, new: True, lambda old, new: True)
KEEPS_ROWS = OnChange(KEEPS_ALL.keeps_rows, KEEPS_NOTHING.keeps_bound)


def requirement(asks_more: Test) -> OnChange:
    """For an option that gives rows: those and the bound hold if the new value asks more."""
    return OnChange(asks_more, asks_more)


def restriction(allows_less: Test) -> OnChange:
    """For one that only limits the choice: rows always hold, and the bound if it allows less."""
    return OnChange(KEEPS_ALL.keeps_rows, allows_less)


def lowered(old: float | None, new: float | None) -> bool:
    """`None` is above every number."""
    return (math.inf if new is None else new) < (math.inf if old is None else old)


class Group(StrEnum):
    """The headings of `--help`, in their order."""

    TASK = "what must be observed"
    SITES = "sites"
    EQUIPMENT = "equipment"
    SITING = "siting rules"
    ACCURACY = "accuracy"
    SEARCH = "the search"


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    kind: Kind
    called: str
    """As it stands in a sentence."""
    help: str
    on_change: OnChange
    group: Group | None
    """Without one it has no flag, and the sites table gives it."""
    keyword: str
    """Its name in `solve`."""
    paper: bool
    """The paper's models take it into account. If not, they refuse a problem that sets it."""

    @cached_property
    def subject(self) -> str:
        """`called`, as it starts a sentence."""
        return self.called[0].upper() + self.called[1:]

    @property
    def flag(self) -> str:
        return f"--{self.keyword.replace('_', '-')}"

    def is_set(self, problem: object) -> bool:
        return self.kind.is_set(getattr(problem, self.name), self.default)


def option(
    default: Any,
    kind: Kind,
    called: str,
    help: str,
    *,
    on_change: OnChange,
    group: Group | None = None,
    keyword: str = "",
    paper: bool = False,
) -> Any:
    """A field of `Problem`. `on_change` has no default, since a wrong one gives false proofs."""

    def named(name: str) -> Option:
        return Option(name, default, kind, called, help, on_change, group, keyword or name, paper)

    return field(default=default, metadata={"option": named})


@cache
def options_of(declaring: type) -> tuple[Option, ...]:
    """Every field but the first, which is the grid."""
    return tuple(one.metadata["option"](one.name) for one in fields(declaring)[1:])


def options_text(problem: Any) -> str:
    """The rule and the options that are set, briefly: "rule=direct, pin=[4, 7], min_kv=115"."""
    options = options_of(problem.__class__)
    shown = {one.name: one.is_set(problem) for one in options}
    shown |= {"rule": True, "zero_injection": problem.zero_injection != problem.grid.zero_injection}
    return ", ".join(
        f"{one.keyword}={_value_text(getattr(problem, one.name))}"
        for one in options
        if shown[one.name]
    )


def _value_text(value: Any) -> str:
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, Collection):
        return amount(value).replace(",", "")
    if isinstance(value, frozenset) and len(value) <= 4:
        return f"[{', '.join(sorted(value))}]"
    return f"[{len(value):,} given]"


class Converted(Generic[Given, Held]):
    """Tells type checkers that a field accepts one type, and holds another."""

    if TYPE_CHECKING:

        def __get__(self, problem: object, owner: object) -> Held: ...

        def __set__(self, problem: object, value: Given) -> None: ...
