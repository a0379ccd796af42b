"""The options on errors and the accuracy target: percentages here, shares in a `Problem`."""

from argparse import Namespace
from contextlib import suppress

from pmu_planner.cli.equipment import is_off
from pmu_planner.errors import InputError
from pmu_planner.wording import share_of

_CALLED = {
    "max_error": "accuracy target",
    "error": "measurement error",
    "injection_error": "injection error",
}


def accuracy_changes(options: Namespace, faults: list[str]) -> dict[str, float | None]:
    changes = {}
    for name in _CALLED:
        try:
            if (text := getattr(options, name)) is not None:
                changes[name] = share(name, text)
        except InputError as error:
            faults += error.causes
    return changes


def share(name: str, text: str) -> float | None:
    is_target = name == "max_error"
    if is_target and is_off(text):
        return None
    with suppress(ValueError):
        number = float(text.removesuffix("%"))
        if 0 < number <= 100 or (number == 0 and not is_target):
            return share_of(number)
    span = "above 0 and up to 100, or none" if is_target else "from 0 to 100"
    raise InputError(f"The {_CALLED[name]} is '{text}': give a percentage {span}.")
