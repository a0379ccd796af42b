"""The tables that nothing has read. Each is known to be irrelevant, or reported, or refused."""

import re

from pmu_planner.errors import InputError
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.nested import leaves
from pmu_planner.formats.pandapower.buses import Buses
from pmu_planner.formats.pandapower.tables import Net, Row, plain_text

NEWEST_FORMAT = (3, 3)
"""The `format_version` whose tables are known here. pandapower 3.5 writes it."""

_IRRELEVANT = re.compile(
    "|".join(
        (
            r"(_|res_).*|parameters|dtypes|user_pf_options|.*std_types.*|.*_geodata",
            r"name|(format_)?version|sn_[km]va|f_hz|(OPF_)?converged",
            r"(pwl|poly|polynomial|piecewise_linear)_cost|measurement|group|output_writer",
            r"protection|.*characteristic.*|q_capability_curve_table|(bus|load|source)_dc",
            # From SimBench and the CIM converter.
            r"(.*_)?profiles|loadcases|substation|CGMES|report_container",
        )
    )
)
_BUS_COLUMN = re.compile(r"(?!(.*_)?dc(_|$))(.*_)?[ft]?(bus|node)(_.*|\d+)?")
_BRANCH_KINDS = {"l", "t", "t3", "line", "trafo", "trafo3w", "impedance"}


def newer_format(net: Net) -> list[str]:
    """A sentence, if the file's format is newer than any known here."""
    if tuple(map(int, re.findall(r"\d{1,9}", net.format)[:2])) <= NEWEST_FORMAT:
        return []
    known = ".".join(map(str, NEWEST_FORMAT))
    return [
        f"{net.name} has pandapower's format {net.format[:20]}, which is newer than the {known} "
        "known here. Tables may have changed their meaning: check the grid, or update PMU Planner."
    ]


def report(net: Net, buses: Buses, builder: GridBuilder) -> None:
    unread, touched = [], set()
    for name in [name for name in net.unread if not _IRRELEVANT.fullmatch(str(name))]:
        rows = net.rows(name)
        if rows or net.table(name) is None:
            unread.append(str(name))
        if rows:
            touched |= _touched(net, name, rows, buses, builder)
    builder.note_unread(unread, touched)


def _touched(net: Net, name: str, rows: list[Row], buses: Buses, builder: GridBuilder) -> set[str]:
    """The buses that an unknown table may stand at. One that may hold branches is refused."""
    columns = [column for column in rows[0].columns if column]
    named = list(filter(_BUS_COLUMN.fullmatch, columns))
    touched: set[str] = set()
    for row in rows:
        kind = row.text("et") or row.text("element_type")
        places = [*named, *["element"] * (kind in ("b", "bus"))]
        texts = list(map(plain_text, leaves([row.get(column) for column in places or columns])))
        found = {buses.find(text) for text in texts} | {text for text in texts if text in builder}
        at_index = {buses.find(text) for text in texts} - {None}
        is_link = len(at_index) > 1 and (places or {"from", "to"} <= set(columns))
        if is_link or (kind in _BRANCH_KINDS and "closed" in row):
            raise InputError(
                f"{net.name}: the {name} table is not known, and its row {row.index} may join or "
                "separate buses. Move its elements to the line, impedance or switch "
                "table, or delete "
                "it if it is not part of the network."
            )
        touched.update(filter(None, at_index if places and at_index else found))
    return touched
