"""The lines, tie lines and transformers of a network."""

from pmu_planner.formats.builder import GridBuilder, Winding
from pmu_planner.formats.circuit import Terminals, TwoPort, phasor
from pmu_planner.formats.powsybl.buses import Buses
from pmu_planner.formats.powsybl.names import distinct
from pmu_planner.formats.powsybl.tables import BASE_MVA, Row, Tables
from pmu_planner.model import Branch


def add_branches(tables: Tables, buses: Buses, builder: GridBuilder, terminals: Terminals) -> None:
    def add(row: Row, kind: str, one: str | None, other: str | None, model: TwoPort) -> None:
        if one and other:
            builder.add_branch(Branch(one, other, tables.name(row), kind), True, model)
            return
        builder.leave_out(kind, "disconnected at one end or both", tables.name(row))
        if live := one or other:
            terminals.shunt[live] += (model if one else model.turned()).open_ended()

    for row in tables.rows("lines"):
        shunts = complex(row.g1, row.b1), complex(row.g2, row.b2)
        model = _per_unit(buses.kv(row, 1), buses.kv(row, 2), complex(row.r, row.x), *shunts)
        add(row, "line", buses.at(row, 1), buses.at(row, 2), model)
    halves = tables.by_id("boundary_lines")
    for row in tables.rows("tie_lines"):
        first, second = halves[row.boundary_line1_id], halves[row.boundary_line2_id]
        series = complex(first.r + second.r, first.x + second.x)
        shunts = complex(first.g, first.b), complex(second.g, second.b)
        model = _per_unit(buses.kv(first), buses.kv(second), series, *shunts)
        add(row, "line", buses.at(first), buses.at(second), model)
    for row in tables.rows("2_windings_transformers"):
        model = _winding(row, "", buses.kv(row, 1), buses.kv(row, 2))
        add(row, "transformer", buses.at(row, 1), buses.at(row, 2), model)
    _add_stars(tables, buses, builder)


def _add_stars(tables: Tables, buses: Buses, builder: GridBuilder) -> None:
    rows = tables.rows("3_windings_transformers")
    # Equal transformers in parallel share an id.
    keys = [f"{row.id} {at:09}" for at, row in enumerate(rows)]
    labels = distinct({key: [tables.label(row)] for key, row in zip(keys, rows, strict=True)})
    for key, row in zip(keys, rows, strict=True):
        windings = [
            Winding(bus, True, _winding(row, str(side), buses.kv(row, side), row.rated_u0))
            for side in (1, 2, 3)
            if (bus := buses.at(row, side))
        ]
        if builder.add_star(labels[key], tables.name(row), windings) and len(windings) < 3:
            builder.leave_out("winding", "disconnected", f"one of {tables.name(row)}")


def _winding(row: Row, side: str, from_kv: float, to_kv: float) -> TwoPort:
    r, x, g, b = (getattr(row, f"{part}{side}_at_current_tap") for part in "rxgb")
    step_up = phasor(getattr(row, f"rho{side}"), getattr(row, f"alpha{side}"))
    return _per_unit(from_kv, to_kv, complex(r, x), complex(g, b), 0, step_up)


def _per_unit(
    from_kv: float,
    to_kv: float,
    ohms: complex,
    siemens_from: complex,
    siemens_to: complex,
    step_up: complex = 1,
) -> TwoPort:
    """A pi section behind an ideal transformer, which multiplies the from voltage by `step_up`."""
    base = to_kv * to_kv / BASE_MVA
    try:
        section = TwoPort.pi(ohms / base, siemens_from * base, siemens_to * base)
        return section.behind(to_kv / (from_kv * step_up))
    except ArithmeticError:
        return TwoPort(*[complex("nan")] * 4)
