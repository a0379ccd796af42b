"""MATPOWER cases, versions 1 and 2: from a file's variables to the fields of its case."""

import re
from collections.abc import Container, Iterable, Mapping

import numpy as np

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.matpower import extensions, leftovers
from pmu_planner.formats.matpower.fields import Fields, refusal
from pmu_planner.formats.matpower.matlab import Unknown, Value, read_variables, run_script
from pmu_planner.formats.matpower.network import WIDTHS, Network
from pmu_planner.formats.text import decode
from pmu_planner.model import Grid

_COLUMN_NAMES = re.compile(r"%column_names%(.{0,5000}+)\n\s*+(?:\w++\.)?(\w++)[ \t]*+=")
"""The comment by which PowerModels names the columns of the next table."""


def read_matpower(data: bytes, name: str, title: str | None = None) -> Grid:
    text, notes = decode(data, name)
    workspace = run_script(text)
    if isinstance(workspace, Unknown):
        raise refusal(workspace, name)
    variables, outputs = workspace.variables, workspace.outputs
    if len(outputs) == 1:
        prefix = f"{outputs[0]}."
    else:
        # A struct that was set whole has no fields left, but its fault must come out.
        prefix = _prefix([*variables, *["mpc.bus"] * ("mpc" in variables)], name)
    if isinstance(whole := variables.get(prefix[:-1]), Unknown):
        raise refusal(whole, name)
    builder = GridBuilder(name, "a MATPOWER case", title)
    builder.note(*notes)
    tables = (*WIDTHS, *extensions.TABLES)
    if later := sorted(line for table in tables for line in workspace.lines[prefix + table][1:]):
        lines = f"line{'s' * (len(later) > 1)} {listing(map(str, later))}"
        builder.note(f"Applied the MATLAB that changes the tables, on {lines}.")
    # What a function does not return is no part of its case, and neither are a script's scalars.
    loose = {known for known, value in variables.items() if getattr(value, "size", 0) != 1}
    beside = outputs or (extensions.TABLES if prefix else {"baseMVA", *loose})
    values = _fields_of(variables, prefix, beside)
    headings = {table: names.lower().split() for names, table in _COLUMN_NAMES.findall(text)}
    return _grid_from_case(builder, Fields(name, values, headings))


def read_mat_file(data: bytes, name: str) -> Grid:
    variables = read_variables(data, name, leftovers.BULKY.__contains__)
    prefix = _prefix(variables, name)
    values = _fields_of(variables, prefix, extensions.TABLES if prefix else variables)
    return _grid_from_case(GridBuilder(name, "a MATPOWER case"), Fields(name, values, {}))


def _prefix(variables: Iterable[str], name: str) -> str:
    """The name of the case's struct with its dot. Version 1 has no struct."""
    structs = [known.removesuffix(".bus") for known in variables if known.endswith(".bus")]
    structs = [struct for struct in structs if "." not in struct]
    if "mpc" in structs:
        return "mpc."
    if len(structs) > 1:
        raise InputError(f"{name} holds several cases, {listing(structs)}: call one of them mpc.")
    return f"{structs[0]}." if structs else ""


def _fields_of(
    variables: Mapping[str, Value | Unknown], prefix: str, beside: Container[str]
) -> dict[str, Value | Unknown]:
    """The fields of the case's struct, and those variables `beside` it that belong to the case."""
    inside = {
        name.removeprefix(prefix): value
        for name, value in variables.items()
        if prefix and name.startswith(prefix)
    }
    outside = {
        name: value
        for name, value in variables.items()
        if (name in beside or name.partition(".")[0] in beside)
        and not f"{name}.".startswith(prefix or ".")
    }
    return outside | inside


def _grid_from_case(builder: GridBuilder, fields: Fields) -> Grid:
    network = Network(builder, fields)
    extensions.set_aside_internal_buses(network)
    with np.errstate(all="ignore"):  # The builder reports values that are not finite.
        network.read()
        extensions.read(network)
    links = leftovers.report(network)
    grid = builder.build()
    leftovers.check_islands(grid, links, fields.name)
    return grid
