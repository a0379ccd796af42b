"""pandapower's branch models, as its manual gives them, in per unit of the buses' voltages."""

import cmath
import math
from collections.abc import Callable
from typing import Any

from pmu_planner.formats.circuit import JUMPER, TwoPort, phasor, star_of
from pmu_planner.formats.pandapower.tables import Net, Row

SIDES = ("hv", "mv", "lv")


def if_possible(model: Callable[..., TwoPort], *arguments: Any) -> TwoPort | None:
    """A rating of zero, or the like, costs the electrical check but not the grid."""
    try:
        return model(*arguments)
    except (ArithmeticError, ValueError):
        return None


def line(net: Net, row: Row, kv: float) -> TwoPort:
    km, base_ohms = row.number("length_km"), kv**2 / net.base_mva
    series = complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km")) * km
    susceptance = 2 * math.pi * net.hertz * row.number("c_nf_per_km", 0) * 1e-9
    half = complex(row.number("g_us_per_km", 0) * 1e-6, susceptance) * km * base_ohms / 2
    return TwoPort.pi(series / base_ohms, half, half)


def impedance(net: Net, row: Row, _kv: float) -> TwoPort:
    scale = row.number("sn_mva") / net.base_mva
    forward = scale / (row.complex("rft_pu", "xft_pu") or JUMPER)
    back = scale / (row.complex("rtf_pu", "xtf_pu") or JUMPER)
    at_from, at_to = scale * row.complex("gf_pu", "bf_pu"), scale * row.complex("gt_pu", "bt_pu")
    return TwoPort(forward + at_from, -forward, -back, back + at_to)


def series_capacitor(net: Net, row: Row, kv: float) -> TwoPort:
    """Held at the firing angle that the file gives."""
    x_l, x_c = (row.number(column) * net.base_mva / kv**2 for column in ("x_l_ohm", "x_cvar_ohm"))
    return thyristor_controlled(x_l, x_c, math.radians(row.number("thyristor_firing_angle_degree")))


def thyristor_controlled(x_l: float, x_c: float, angle: float) -> TwoPort:
    """A capacitor beside a reactor that is fired at this angle, in radians."""
    susceptance = (2 * (math.pi - angle) + math.sin(2 * angle)) / (math.pi * x_l) + 1 / x_c
    return TwoPort.pi(1j / susceptance)


def transformer(net: Net, row: Row, hv_kv: float, lv_kv: float) -> TwoPort:
    rated = {"hv": phasor(row.number("vn_hv_kv"), row.number("shift_degree", 0))}
    rated["lv"] = row.number("vn_lv_kv")
    for changer in ("tap", "tap2"):
        if (side := row.text(f"{changer}_side")) in rated:
            rated[side] *= _tap(net, row, changer)
    mva = row.number("sn_mva")
    series = _short_circuit(row, "") * net.base_mva / mva
    to_ground = _magnetising(row, mva) / net.base_mva
    return _two_windings(series, to_ground, rated["hv"] / hv_kv, rated["lv"] / lv_kv)


def winding(net: Net, row: Row, side: str, kv: float) -> TwoPort:
    """From the bus on this side to the star point, whose base is the rated high voltage."""
    mva = {one: row.number(f"sn_{one}_mva") for one in SIDES}
    between = (
        _short_circuit(row, f"_{one}") * net.base_mva / min(mva[one], mva[other])
        for one, other in zip(SIDES, (*SIDES[1:], "hv"), strict=True)
    )
    series = star_of(*between)[SIDES.index(side)]
    has_losses = side == (row.text("loss_side") or "hv")
    to_ground = _magnetising(row, mva[side]) / net.base_mva if has_losses else 0
    at_bus = phasor(row.number(f"vn_{side}_kv") / kv, -row.number(f"shift_{side}_degree", 0))
    at_star = 1 + 0j
    if row.text("tap_side") == side and row.flag("tap_at_star_point", False):
        at_star /= _tap(net, row, "tap")
    elif row.text("tap_side") == side:
        at_bus *= _tap(net, row, "tap")
    return _two_windings(series, to_ground, at_bus, at_star)


def _two_windings(series: complex, to_ground: complex, first: complex, second: complex) -> TwoPort:
    """The T model between two ideal transformers, each rated in per unit of its bus."""
    core = TwoPort.tee(series / 2, to_ground, series / 2)
    return core.turned().behind(second).turned().behind(first)


def _short_circuit(row: Row, suffix: str) -> complex:
    whole, real = row.number(f"vk{suffix}_percent"), row.number(f"vkr{suffix}_percent")
    return complex(real, math.copysign(math.sqrt(whole**2 - real**2), whole)) / 100


def _magnetising(row: Row, mva: float) -> complex:
    whole, real = row.number("i0_percent", 0) / 100 * mva, row.number("pfe_kw", 0) / 1000
    return complex(real, -math.sqrt(max(whole**2 - real**2, 0)))


def _tap(net: Net, row: Row, changer: str) -> complex:
    """The factor by which a tap changer multiplies the rated voltage of its side."""
    if changer == "tap" and row.flag("tap_dependency_table", False):
        step = net.tap_steps.get((row.text("id_characteristic_table"), row.text("tap_pos")))
        if step is None:
            raise ValueError
        return phasor(step.number("voltage_ratio"), step.number("angle_deg", 0))
    steps = row.number(f"{changer}_pos") - row.number(f"{changer}_neutral")
    share = row.number(f"{changer}_step_percent", 0) / 100
    degrees = row.number(f"{changer}_step_degree", 0)
    kind = row.text(f"{changer}_changer_type")
    if f"{changer}_changer_type" not in row:
        kind = "Ideal" if row.flag(f"{changer}_phase_shifter", False) else "Ratio"
    if not kind or math.isnan(steps):
        return 1
    if kind != "Ideal":
        return 1 + steps * phasor(share, degrees)
    return (
        phasor(1, steps * degrees) if degrees else cmath.rect(1, 2 * math.asin(steps * share / 2))
    )
