import pytest

from pmu_planner.table import cell_text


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
