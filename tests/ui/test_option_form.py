"""Numbers as planners type them."""

import pytest

from pmu_planner.errors import InputError
from pmu_planner.ui.option_form import typed_number
from pmu_planner.ui.screens.electrical.target import typed_targets
from pmu_planner.wording import amount


@pytest.mark.parametrize(
    ("typed", "number"),
    [("120,000", 120_000), ("120 000", 120_000), ("0,125", 0.125), ("1,5", 1.5), ("-2", -2)],
)
def test_separators(typed, number):
    assert typed_number(typed) == number


@pytest.mark.parametrize("number", [0, 0.125, 1.234, 1234, 1_234_567.000001])
def test_what_a_box_shows_is_read_back_unchanged(number):
    assert typed_number(amount(number)) == number


def test_an_empty_box_has_its_meaning_and_other_text_is_kept():
    assert typed_number(" ", empty=1) == 1
    assert typed_number("dear") == "dear"


def test_bad_targets_are_refused_together():
    assert typed_targets("2 %", "0,5") == [0.02, 0.005]
    with pytest.raises(InputError) as refusal:
        typed_targets("x", "1", "0", "nan")
    assert [cause.split("'")[1] for cause in refusal.value.causes] == ["x", "0", "nan"]
