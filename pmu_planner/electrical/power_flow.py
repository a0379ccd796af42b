"""The true state of a grid: its admittance matrix, and pandapower's power flow on it."""

from __future__ import annotations

import threading
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import spsolve

from pmu_planner.arrays import Ints, Mask
from pmu_planner.model import Complexes, ElectricalData, Grid

_TOLERANCE = 1e-8
_LOCK = threading.Lock()
"""Silencing warnings is global to the process, so one power flow runs at a time."""


class Ends(NamedTuple):
    """The from end of every branch, then the to end of every branch."""

    near: Ints
    far: Ints
    currents: sparse.csr_array
    """Times the voltages: the current that enters the circuit at each end."""

    def at(self, buses: Ints, branches: Ints) -> Ints:
        """The end of each of these branches at its bus."""
        return np.where(self.near[branches] == buses, branches, branches + len(self.near) // 2)


@dataclass(frozen=True, eq=False)
class State:
    """By bus index, in per unit."""

    admittance: sparse.csr_array
    ends: Ends
    voltage: Complexes
    supplied: Mask

    def outwards(self, bus: int) -> Ints:
        """The buses of this one's island, the nearest first."""
        return breadth_first_order(self._graph, bus, return_predecessors=False).astype(np.int64)

    @cached_property
    def _graph(self) -> sparse.csr_array:
        near, far, _ = self.ends
        return sparse.csr_array((np.ones(len(near)), (near, far)), self.admittance.shape)


def solve_state(grid: Grid, data: ElectricalData) -> State | None:
    """`None` if the power flow does not converge."""
    ends = np.array(grid.indices(end for branch in grid.branches for end in branch[:2]), np.int64)
    near, far = np.concatenate([ends[::2], ends[1::2]]), np.concatenate([ends[1::2], ends[::2]])
    shape = (len(grid.buses), len(grid.buses))
    values = np.concatenate([data.y_ff, data.y_tt, data.y_ft, data.y_tf])
    columns, rows = np.concatenate([near, far]), np.tile(np.arange(len(near)), 2)
    circuits = Ends(near, far, sparse.csr_array((values, (rows, columns)), (len(near), shape[0])))
    branches = sparse.csr_array((values, (near[rows], columns)), shape)
    admittance = (branches + sparse.diags_array(data.shunt)).tocsr()
    slack, supplied = _references(grid, data)
    if not supplied.any():
        return State(admittance, circuits, np.zeros(shape[0], complex), supplied)
    # Next to a branch of almost no impedance, rounding alone exceeds the usual tolerance.
    tolerance = max(_TOLERANCE, 1e-14 * abs(admittance).max())
    with _LOCK, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        net = _as_net(data, ends[::2], ends[1::2], slack, supplied)
        angles = _dc_angles(data, ends[::2], ends[1::2], slack | ~supplied)
        flat = np.where(data.holds_voltage, np.abs(data.voltage), 1) * np.exp(1j * angles)
        solved_before = np.angle(data.voltage[~slack]).any()
        for start in (data.voltage, flat)[:: 1 if solved_before else -1]:
            if (voltage := _run(net, start, supplied, tolerance)) is not None:
                passive = supplied & (data.power == 0) & ~data.holds_voltage
                return State(
                    admittance, circuits, _polished(admittance, voltage, passive), supplied
                )
    return None


def _polished(admittance: sparse.csr_array, voltage: Complexes, passive: Mask) -> Complexes:
    """Remove the current that the tolerance leaves where none flows: chains would magnify it."""
    if not passive.any():
        return voltage
    rows, correction = admittance[passive], np.zeros_like(voltage)
    correction[passive] = spsolve(rows[:, passive].tocsc(), rows @ voltage)
    return voltage - correction if np.abs(correction).max() < 1e-6 else voltage


def _references(grid: Grid, data: ElectricalData) -> tuple[Mask, Mask]:
    """The slack buses, and the buses in their islands. Without one, the largest unit steps in."""
    slack, supplied = data.slack.copy(), np.zeros(len(grid.buses), np.bool_)
    for island in map(np.array, grid.islands):
        units = island[data.holds_voltage[island]]
        if len(units) and not slack[island].any():
            slack[units[np.argmax(data.power[units].real)]] = True
        supplied[island] = slack[island].any()
    return slack, supplied


def _as_net(data: ElectricalData, one: Ints, other: Ints, slack: Mask, supplied: Mask) -> Any:
    """On bases of 1 MVA and 1 kV. pandapower's impedance element can stand for any branch."""
    import pandapower as pp

    net = pp.create_empty_network(sn_mva=1, add_stdtypes=False)
    buses = pp.create_buses(net, len(supplied), vn_kv=1, in_service=supplied)
    pp.create_sgens(net, buses, data.power.real, data.power.imag)
    pp.create_shunts(net, buses, p_mw=data.shunt.real, q_mvar=-data.shunt.imag, vn_kv=1)
    held = np.flatnonzero(data.holds_voltage & ~slack)
    pp.create_gens(net, held, 0, np.abs(data.voltage[held]))
    for bus in np.flatnonzero(slack):
        pp.create_ext_grid(net, bus, abs(data.voltage[bus]), np.angle(data.voltage[bus], deg=True))
    forward, back = -1 / data.y_ft, -1 / data.y_tf
    at_from, at_to = data.y_ff + data.y_ft, data.y_tt + data.y_tf
    columns = {"rft_pu": forward.real, "xft_pu": forward.imag, "rtf_pu": back.real}
    columns |= {"xtf_pu": back.imag, "gf_pu": at_from.real, "bf_pu": at_from.imag}
    columns |= {"gt_pu": at_to.real, "bt_pu": at_to.imag}
    net.impedance = net.impedance.reindex(range(len(one))).assign(
        from_bus=one, to_bus=other, sn_mva=1.0, in_service=supplied[one], **columns
    )
    return net


def _dc_angles(data: ElectricalData, one: Ints, other: Ints, fixed: Mask) -> np.ndarray:
    """A first guess that follows the phase shifts, such as the 150 degrees of a Dy5 transformer."""
    shift = np.angle(data.y_ft / data.y_tf) / 2
    shift[np.cos(shift - np.angle(-data.y_ft / data.y_ff)) < 0] += np.pi
    shift = np.angle(np.exp(1j * shift))
    weight = np.abs(data.y_ft) * np.where((data.y_ft * np.exp(-1j * shift)).imag < 0, -1, 1)
    branches = np.arange(len(one))
    incidence = sparse.csc_array(
        (np.repeat([1.0, -1.0], len(one)), (np.tile(branches, 2), np.concatenate([one, other]))),
        (len(one), len(fixed)),
    )
    laplacian = (incidence.T @ sparse.diags_array(weight) @ incidence).tocsr()
    # The surplus of generation is lost on the way; left to the slack bus it would skew all angles.
    power, load = data.power.real, np.maximum(-data.power.real, 0)
    power = power - max(power.sum(), 0) * load / (load.sum() or 1)
    angles = np.where(fixed, np.angle(data.voltage), 0)
    known = power + incidence.T @ (weight * shift) - laplacian @ angles
    if not fixed.all():
        angles[~fixed] = spsolve(laplacian[~fixed][:, ~fixed].tocsc(), known[~fixed])
    return np.nan_to_num(angles)


def _run(net: Any, start: Complexes, supplied: Mask, tolerance: float) -> Complexes | None:
    import pandapower as pp

    try:
        # Without Numba: compiling pandapower's kernels takes longer than they could ever save.
        pp.runpp(
            net,
            init_vm_pu=np.abs(start),
            init_va_degree=np.angle(start, deg=True),
            calculate_voltage_angles=True,
            tolerance_mva=tolerance,
            max_iteration=30,
            numba=False,
            lightsim2grid=False,
        )
    except (pp.LoadflowNotConverged, ArithmeticError, ValueError, UserWarning):
        return None
    result = net.res_bus.vm_pu.to_numpy() * np.exp(
        1j * np.radians(net.res_bus.va_degree.to_numpy())
    )
    voltage = np.where(supplied, result, 0)
    # Newton's method can also settle on a collapsed state, which no grid runs in.
    return voltage if (np.abs(voltage[supplied]) > 0.3).all() else None
