"""A programme in the LP format that Gurobi, CPLEX, SCIP and HiGHS read."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from textwrap import wrap

from pmu_planner.model import MILLION
from pmu_planner.verification.columns import Column, Row

_WIDTH, _LONGEST_NAME = 100, 60


def lp_text(columns: Sequence[Column], rows: Sequence[Row], heading: str) -> str:
    """Plain ASCII. Users' text stands only in comments, escaped, and cleaned within names."""
    names = list(_names(columns))
    # A column that stands in no sum is unknown to some readers, so each is in the objective.
    costs = _sum(names, ((at, Decimal(one.cost) / MILLION) for at, one in enumerate(columns)))
    lines = [*_comment(heading), "Minimize", *_wrapped(["cost:", *costs]), "Subject To"]
    for number, row in enumerate(rows or [Row({}, 0, "Nothing is asked")], 1):
        terms = _sum(names, row.terms.items() or [(0, 0)])
        lines += [*_comment(row.reason), *_wrapped([f"row{number}:", *terms, f">= {row.demand}"])]
    return "\n".join([*lines, "Binary", *_wrapped(names), "End", ""])


def _names(columns: Sequence[Column]) -> Iterator[str]:
    """Only a name that is taken already gets a full stop, with its column's number behind."""
    taken = set()
    for number, column in enumerate(columns, 1):
        name = re.sub(r"[^A-Za-z0-9]+", "_", column.name)[:_LONGEST_NAME]
        yield f"{name}.{number}" if name in taken else name
        taken.add(name)


def _sum(names: list[str], terms: Iterable[tuple[int, int | Decimal]]) -> list[str]:
    parts = []
    for at, factor in terms:
        size = "" if abs(factor) == 1 else f"{abs(Decimal(factor)):f} "
        parts.append(f"{'-' if factor < 0 else '+'} {size}{names[at]}")
    return [parts[0].removeprefix("+ "), *parts[1:]]


def _wrapped(parts: Iterable[str]) -> list[str]:
    lines = [""]
    for part in parts:
        if len(lines[-1]) + len(part) >= _WIDTH:
            lines.append("  ")
        lines[-1] += f" {part}"
    return lines


def _comment(text: str) -> list[str]:
    return [f"\\ {line}" for line in wrap(text.encode("unicode_escape").decode(), _WIDTH - 2)]
