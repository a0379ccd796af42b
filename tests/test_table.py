import pytest

from pmu_planner.table import Table, cell_text


@pytest.mark.parametrize(
    ("cell", "for_people", "for_programs"),
    [
        (405000, "405,000", "405000"),
        (1234567.5, "1,234,567.5", "1234567.5"),
        (0.00123456, "0.001235", "0.00123456"),
        ("10021", "10021", "10021"),
        (("10021", "10022"), "10021; 10022", "10021; 10022"),
        (True, "yes", "yes"),
    ],
)
def test_amounts_are_grouped_for_people_but_never_bus_names(cell, for_people, for_programs):
    assert (cell_text(cell, brief=True), cell_text(cell)) == (for_people, for_programs)


def test_a_frame_keeps_ids_as_text_and_whole_numbers_whole():
    columns = ("bus", "step", "observed", "error", "neighbours")
    rows = [("007", 1, True, 0.5, ("1", "2")), ("8", None, None, None, ("3", "4"))]
    frame = Table("Buses", columns, rows).frame()
    assert tuple(frame.columns) == columns
    assert tuple(frame.iloc[0]) == rows[0]
    assert list(map(str, frame.dtypes[1:4])) == ["Int64", "boolean", "float64"]
    assert frame.iloc[1].isna().tolist() == [False, True, True, True, False]


def test_an_empty_table_gives_a_frame_with_its_columns():
    frame = Table("Meters", ("kind", "bus"), []).frame()
    assert (list(frame.columns), len(frame)) == (["kind", "bus"], 0)
