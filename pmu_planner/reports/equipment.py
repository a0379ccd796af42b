"""The order: what to buy for each substation, how to wire it, and what it costs."""

from pmu_planner.model import Device, Grid, exact_amount, tidy_cost
from pmu_planner.plan import Plan
from pmu_planner.reports.placement import device_cells, device_cost
from pmu_planner.table import Cell, Table
from pmu_planner.verdict import TOTAL, VOLTAGE_ONLY, circuit_label, currency_of
from pmu_planner.wording import counted, money

_COLUMNS = (
    *("item", "substation", "bus", "name", "kv", "status", "channels", "currents"),
    *("pmu_cost", "substation_cost", "cost"),
)


def equipment_table(plan: Plan, currency: str = "") -> Table:
    """A row for each PMU, by substation, and the totals last.

    A substation's cost stands in the row of its first PMU. `substation` holds keys, and a last
    column the titles if any differs. `currency` is for the note.
    """
    problem, grid = plan.problem, plan.problem.grid
    by_substation: dict[str, list[Device]] = {}
    for device in plan.devices:
        by_substation.setdefault(problem.substation_of(device.bus), []).append(device)
    rows: list[tuple[Cell, ...]] = []
    for substation, devices in by_substation.items():
        for at, device in enumerate(devices):
            price = device_cost(problem, device)
            works = None if at else problem.price_of_substation(substation)
            rows.append(
                (
                    str(len(rows) + 1),
                    substation,
                    *device_cells(problem, device),
                    len(device.wired(grid)),
                    _channels(grid, device),
                    price,
                    works,
                    tidy_cost(price + (works or 0)),
                )
            )
    channels = sum(len(device.wired(grid)) for device in plan.devices)
    on_works = sum(exact_amount(problem.price_of_substation(name)) for name in by_substation)
    on_pmus = plan.exact_cost - on_works
    totals = (channels, None, tidy_cost(on_pmus), tidy_cost(on_works), plan.cost)
    rows.append((TOTAL, None, None, None, None, None, *totals))
    note = _summary(plan, float(on_pmus), float(on_works), currency_of(problem, currency))
    titles: dict[Cell, str] = {key: problem.substation_title(key) for key in by_substation}
    if all(key == title for key, title in titles.items()):
        return Table("Equipment", _COLUMNS, rows, note)
    rows = [(*row, titles.get(row[1])) for row in rows]
    return Table("Equipment", (*_COLUMNS, "substation_name"), rows, note)


def _channels(grid: Grid, device: Device) -> tuple[str, ...]:
    labels = tuple(circuit_label(grid, device.bus, branch) for branch in device.wired(grid))
    return labels or (VOLTAGE_ONLY,)


def _summary(plan: Plan, on_pmus: float, on_works: float, currency: str) -> str:
    problem = plan.problem
    new = [device for device in plan.devices if not device.installed]
    order = f"To buy: {counted(len(new), 'PMU')} for {money(on_pmus, currency)}"
    if problem.prices_substations:
        ready = set(map(problem.substation_of, problem.installed))
        works = counted(len(set(plan.substations) - ready), "substation")
        order += f". To make ready: {works} for {money(on_works, currency)}"
        order += f". In all: {money(plan.cost, currency)}"
    return f"{order}. Each channel reads the current of one circuit, named by its far bus."
