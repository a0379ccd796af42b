"""What the converters of each kind of DC link feed into their AC buses, in MW and Mvar."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pmu_planner.formats.psse.records import Element, Record

_CURRENT_CONTROL = 2
"""The mode of a link whose set points are in amperes."""
_WIDEST_OVERLAP = 60
"""In degrees."""


class Converter(NamedTuple):
    record: Record
    mva: complex
    running: bool
    volts: float | None = None
    """The AC voltage that it holds."""


def two_terminal(link: Element) -> Iterator[Converter]:
    head, rectifier, inverter = link
    mode, order, kv = head.number("MDC"), head.number("SETVL"), head.number("VSCHD")
    mw = abs(order) * kv / 1000 if mode == _CURRENT_CONTROL else abs(order)
    kiloamperes = mw / kv if kv else 0
    loss = head.number("RDC") * kiloamperes * kiloamperes
    # A negative order is for the power that arrives.
    sent = mw + loss if order < 0 else mw
    yield Converter(rectifier, _line_commutated(rectifier, -sent), mode != 0)
    yield Converter(inverter, _line_commutated(inverter, sent - loss), mode != 0)


def multi_terminal(link: Element) -> Iterator[Converter]:
    """Without losses. Each pole has a converter that holds its voltage, and takes the balance."""
    head, *converters = link
    mode, holding = head.number("MDC"), {head.bus("VCONV", 0), head.bus("VCONVN", 0)}
    holders = [one for one in converters if one.bus("I") in holding]
    kv = abs(holders[0].number("SETVL")) if holders else 0
    scale = kv / 1000 if mode == _CURRENT_CONTROL else 1
    drawn = {one: one.number("SETVL") * scale for one in converters if one not in holders}
    for one in converters:
        mw = -drawn[one] if one in drawn else sum(drawn.values()) / len(holders)
        yield Converter(one, _line_commutated(one, mw), mode != 0)


def voltage_source(link: Element) -> Iterator[Converter]:
    """Without losses."""
    head, *converters = link
    sets_power = [one.number("TYPE") == 2 for one in converters]
    order = converters[sets_power[1]].number("DCSET") if any(sets_power) else 0
    for one, own in zip(converters, sets_power, strict=True):
        mw, setting = order if own else -order, one.number("ACSET", 1)
        running = head.number("MDC", 1) != 0 and one.number("TYPE", 1) != 0
        if one.number("MODE", 1) == 1:
            yield Converter(one, mw, running, setting)
        else:
            mvar = mw * math.tan(math.acos(setting)) if 0 < abs(setting) < 1 else 0
            yield Converter(one, complex(mw, mvar), running)


def _line_commutated(converter: Record, mw: float) -> complex:
    """It draws reactive power whichever way the power flows.

    The file has no solved angles, so the power factor is estimated as pypowsybl does, from the
    greatest firing angle. A limit beyond the widest overlap, often 90, is no angle to run at.
    """
    greatest = converter.number("ANMX")
    degrees = greatest if greatest < _WIDEST_OVERLAP else min(converter.number("ANMN"), 90)
    factor = (math.cos(math.radians(degrees)) + math.cos(math.radians(_WIDEST_OVERLAP))) / 2
    return complex(mw, -abs(mw) * math.tan(math.acos(factor)))
