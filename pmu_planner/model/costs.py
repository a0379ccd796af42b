"""Money. It is kept to six decimals, so that the solver can prove in whole numbers."""

import math
from fractions import Fraction

COST_DECIMALS = 6
MILLION = 10**COST_DECIMALS
MAX_COST = 1e9


def millionths(cost: float) -> int:
    """Exact for every cost that `valid_cost` gives."""
    return round(cost * MILLION)


def exact_amount(amount: float | Fraction) -> Fraction:
    """An amount of money, to the nearest millionth."""
    return Fraction(round(Fraction(amount) * MILLION), MILLION)


def tidy_cost(cost: float | Fraction) -> float:
    """Round away floating-point noise, and give whole amounts as `int`."""
    rounded = round(float(cost), COST_DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def valid_cost(given: object, what: str, faults: list[str]) -> float:
    """The cost, rounded. If it is none, a line is added to `faults`."""
    try:
        cost = float(given)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        cost = math.nan
    if 0 <= cost <= MAX_COST:
        return tidy_cost(cost)
    faults.append(f"{what} is '{given}': give a number from 0 to {MAX_COST:,.0f}.")
    return 1
