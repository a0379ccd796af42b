"""Counts and amounts as they stand in a sentence."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import SupportsFloat

from pmu_planner.errors import listing

_BUS = re.compile(r"bus(?![a-z])", re.IGNORECASE)
_CURRENCY = ContextVar("currency", default="")


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 bus", "1,354 buses"."""
    ending = "" if count == 1 else "es" if noun.endswith(("s", "ch")) else "s"
    return f"{count:,} {noun}{ending}"


def amount(value: SupportsFloat) -> str:
    """A cost or a bound, with no trailing zeros."""
    return f"{float(value):,.6f}".rstrip("0").rstrip(".")


@contextmanager
def priced_in(currency: str) -> Iterator[None]:
    """Meanwhile, and on this thread, it is the currency of `money` that is given no other.

    A result's sentences know only its problem, and the currency is no part of a problem.
    """
    token = _CURRENCY.set(currency)
    try:
        yield
    finally:
        _CURRENCY.reset(token)


def money(value: SupportsFloat, currency: str | None = None) -> str:
    """An amount in the planner's currency, if there is one: "$1,500.50", "1,500 NOK"."""
    currency = _CURRENCY.get() if currency is None else currency
    number = amount(abs(float(value)))
    if currency and len(number.partition(".")[2]) == 1:
        number += "0"
    sign = "-" * (float(value) < 0)
    if len(currency) == 1 and not currency.isalpha():
        return f"{sign}{currency}{number}"
    return f"{sign}{number} {currency}".rstrip()


def percent(share: float) -> str:
    """A share that may be tiny or huge: "0.458%", "1,005%"."""
    if share >= 1e4:
        return "over 1,000,000%"
    return f"{100 * share:,.0f}%" if share >= 1 else f"{100 * share:.3g}%"


def says_bus(bus_id: str) -> bool:
    """Whether an id has the word already, as "Bus 38" and "bus_7" do. See also `wording.js`."""
    return _BUS.match(str(bus_id)) is not None


def the_bus(bus_id: str) -> str:
    """A bus within a sentence: "bus 4"."""
    return bus_id if says_bus(bus_id) else f"bus {bus_id}"


def bus_title(bus_id: str) -> str:
    """A bus at the start of a sentence, or on its own: "Bus 4"."""
    return bus_id if says_bus(bus_id) else f"Bus {bus_id}"


def buses(bus_ids: Iterable[str], *, capital: bool = False) -> str:
    """Buses in a sentence: "bus 4", or "buses 4, 5 and 9"."""
    names = list(bus_ids)
    if names and all(map(says_bus, names)):
        return listing(names)
    noun = "bus" if len(names) == 1 else "buses"
    return f"{noun.capitalize() if capital else noun} {listing(names)}"


def share_of(percentage: float) -> float:
    """0.7 as 0.007, which plain division misses in the last digit."""
    return float(f"{percentage / 100:.15g}")
