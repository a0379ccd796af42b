"""The contingencies table: a row for each thing that fails, and one name for the rows of a case."""

from functools import partial

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.tables.bus_table import find_header
from pmu_planner.formats.tables.cells import lookalikes, one_spelling, plain_name
from pmu_planner.formats.tables.deciding import counting, left_out_note, with_deciding_columns
from pmu_planner.formats.tables.doubts import Subject
from pmu_planner.formats.tables.places import (
    PLACE_NAMES,
    place_fields,
    read_kind,
    refuse_misspelt_circuit,
)
from pmu_planner.formats.tables.records import Vocabulary, unused_note
from pmu_planner.formats.tables.rows import Fields, RowReader, records_about, sheet_of
from pmu_planner.model import Grid
from pmu_planner.model.choices import ElementKind
from pmu_planner.model.contingencies import Contingencies, Element, resolved_element

_COLUMNS = Vocabulary(
    case="contingency contingencyname case casename name label ctglabel contingencyid caseid",
    kind="kind type elementkind elementtype element equipment",
    **PLACE_NAMES,
)
_CASES = Subject("call it 'in_service', with yes or no in every row")
_KIND_WORDS = {
    ElementKind.BRANCH: "branch line transformer circuit winding",
    ElementKind.BUS: "bus busbar",
    ElementKind.PMU: "pmu pmus",
}


def read_table(data: bytes, name: str, grid: Grid) -> Contingencies:
    sheet = sheet_of(data, name, grid, _COLUMNS, ("contingencies", "cases"))
    header = find_header(sheet, _COLUMNS)
    if header is None or not {"case", "kind"} <= header[1].keys():
        raise InputError(
            f"{sheet.place} needs a header row with the columns name, kind, bus and to."
        )
    records, heading = records_about(grid, sheet, *header), sheet.rows[header[0]]
    refuse_misspelt_circuit(records)
    records = with_deciding_columns(records, heading, _CASES)
    reader = RowReader(counting(records, heading), heading)
    fields: Fields = {"case": _name, "kind": partial(read_kind, _KIND_WORDS), **place_fields(grid)}
    rows = [(row, values.pop("case"), Element(**values)) for row, values in reader.rows(fields)]
    cases: dict[str, dict[Element, None]] = {case: {} for _, case, _ in rows}
    # A row that names no circuit takes one that the other rows of its case have left.
    for row, case, element in sorted(rows, key=lambda entry: entry[2].circuit is None):
        try:
            cases[case][resolved_element(grid, element, cases[case])] = None
        except InputError as error:
            reader.fault(row, f"the {element.kind} of '{case}' cannot be used. {error}")
    reader.refuse_faults()
    notes = [*sheet.notes, *unused_note(records), *left_out_note(records)]
    if repeats := len(rows) - sum(map(len, cases.values())):
        notes.append(f"Rows that {sheet.place} repeats, and that count once: {repeats:,}.")
    if alike := lookalikes(cases):
        notes.append(f"These names look alike but are different cases: {listing(alike, 5)}.")
    if not cases:
        notes.append(f"{sheet.place} has no case to survive.")
    return Contingencies.of(grid, cases, notes)


def _name(cell: str) -> str:
    """A difference that no screen shows must not make two cases of one."""
    if not (name := " ".join(one_spelling(plain_name(cell, "name")).split())):
        raise InputError("the name is missing. Repeat it in every row of its case.")
    return name
