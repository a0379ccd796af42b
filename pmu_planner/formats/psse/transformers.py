"""PSS/E's transformer model: an impedance between ideal transformers, in a choice of units."""

import math
from collections.abc import Sequence

from pmu_planner.formats.circuit import TwoPort, phasor, star_of
from pmu_planner.formats.psse.records import Record

_PAIRS = ("1-2", "2-3", "3-1")
_CODES = range(1, 4)


def admittances(element: Sequence[Record], kvs: Sequence[float], base_mva: float) -> list[TwoPort]:
    """The branch of a two-winding transformer, or the three from each bus to the star point.

    `kvs` holds the base voltage of each winding's bus; not a number where the file gives zero.
    """
    head, impedances, *windings = element
    ratios = [_ratio(head, winding, kv) for winding, kv in zip(windings, kvs, strict=True)]
    if len(windings) == 2:
        core = TwoPort.pi(_impedance(head, impedances, "1-2", base_mva))
        branches = [core.behind(ratios[1]).turned().behind(ratios[0])]
    else:
        legs = star_of(*(_impedance(head, impedances, pair, base_mva) for pair in _PAIRS))
        branches = [TwoPort.pi(leg).behind(ratio) for leg, ratio in zip(legs, ratios, strict=True)]
    to_ground = _magnetising(element, kvs[0], base_mva)
    return [branches[0]._replace(y_ff=branches[0].y_ff + to_ground), *branches[1:]]


def _nominal(winding: Record, kv: float) -> float:
    """The winding's rated voltage in per unit of its bus. Zero means the same as the bus."""
    rated = winding.number("NOMV")
    return rated / kv if rated and not math.isnan(kv) else 1


def _ratio(head: Record, winding: Record, kv: float) -> complex:
    match head.option("CW", _CODES, 1):
        case 2:
            size = winding.number("WINDV", kv) / kv
        case 3:
            size = winding.number("WINDV", 1) * _nominal(winding, kv)
        case _:
            # MATPOWER writes its own zero for "no tap".
            size = winding.number("WINDV") or 1
    return phasor(size, winding.number("ANG"))


def _impedance(head: Record, impedances: Record, pair: str, base_mva: float) -> complex:
    given, unit = impedances.complex(f"R{pair}", f"X{pair}"), head.option("CZ", _CODES, 1)
    if unit == 1:
        return given
    mva = impedances.number(f"SBASE{pair}") or base_mva
    if unit == 3:
        # The load loss in watts, and the size of the impedance.
        resistance = given.real / 1e6 / mva
        given = complex(resistance, _other_side(given.imag, resistance))
    return given * base_mva / mva


def _magnetising(element: Sequence[Record], kv: float, base_mva: float) -> complex:
    head, impedances, winding, *_ = element
    given = head.complex("MAG1", "MAG2")
    if head.option("CM", range(1, 3), 1) == 1:
        return given
    # The no-load loss in watts, and the exciting current.
    conductance = given.real / 1e6 / base_mva
    size = given.imag * (impedances.number("SBASE1-2") or base_mva) / base_mva
    nominal = _nominal(winding, kv) or math.nan
    return complex(conductance, -_other_side(size, conductance)) / nominal / nominal


def _other_side(hypotenuse: float, side: float) -> float:
    return math.sqrt(max(hypotenuse * hypotenuse - side * side, 0))
