"""A pypowsybl network as a grid."""

from collections import defaultdict
from typing import Any

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.powsybl.branches import add_branches
from pmu_planner.formats.powsybl.buses import Buses
from pmu_planner.formats.powsybl.injections import add_injections
from pmu_planner.formats.powsybl.survey import Survey
from pmu_planner.formats.powsybl.tables import Tables
from pmu_planner.model import Grid
from pmu_planner.wording import counted

_CONVERTERS = {"CsConverter", "VsConverter", "ElmVsc", "ElmVscmono", "ElmRec", "ElmRecmono"}
"""In CGMES and DGS. One may stand between two buses, but it is no edge."""


def grid_from_object(network: Any) -> Grid:
    """The working variant of a network in memory, which is left as it was."""
    per_unit, network.per_unit = network.per_unit, False
    try:
        name = network.name or network.id
        return grid_from_network(network, name, "a pypowsybl network", Survey(), title=name)
    finally:
        network.per_unit = per_unit


def grid_from_network(
    network: Any, name: str, read_as: str, survey: Survey, title: str | None = None
) -> Grid:
    builder = GridBuilder(name, read_as, title)
    terminals = builder.with_electrical_data()
    tables = Tables(network, survey)
    buses = Buses(tables, builder, terminals)
    add_branches(tables, buses, builder, terminals)
    add_injections(tables, buses, builder, terminals)
    _account_for_ignored(survey, buses, builder)
    builder.note(*survey.notes)
    return builder.build()


def _account_for_ignored(survey: Survey, buses: Buses, builder: GridBuilder) -> None:
    labels: defaultdict[tuple[str, bool], list[str]] = defaultdict(list)
    links = []
    for element in survey.ignored:
        ends = [end for place in element.places if (end := buses.near(place)) is not None]
        touched = set().union(*ends)
        within_one_bus = all(ends) and len(touched) == 1
        if element.in_service and element.kind in _CONVERTERS:
            for bus in touched:
                builder.facts.add_dc_terminal(bus)
        elif element.in_service and (element.is_branch or len(ends) > 1) and not within_one_bus:
            links.append(f"{element.kind} '{element.name}'")
        for bus in touched:
            builder.add_injection(bus, element.kind)
        labels[element.kind, bool(touched)].append(element.name)
    if links:
        raise InputError(
            f"{builder.name} joins buses by {listing(sorted(links), 5)}, which pypowsybl does not "
            "import, because of its kind or of missing data. Complete it, model it as a line or a "
            "switch, or take it out of service."
        )
    for (kind, touches), names in sorted(labels.items()):
        builder.note(
            f"Left out {counted(len(names), f'{kind} element')} that pypowsybl does not import: "
            f"{listing(sorted(names), 5)}."
            + " The buses that they may connect to are not taken as zero-injection."
            * touches
        )
