"""Checks on the shape of JSON values, so that a damaged study is refused by name and place."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from pmu_planner.errors import InputError


class Shape(NamedTuple):
    description: str
    fits: Callable[[Any], bool]


def _is_number(value: object) -> bool:
    # The comparison also rules out NaN, and integers that no float can hold.
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _list_of(*types: type) -> Callable[[Any], bool]:
    return lambda value: type(value) is list and all(type(item) in types for item in value)


def _object_of(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: type(value) is dict and all(map(fits, value.values()))


TEXT = Shape("text", lambda value: type(value) is str)
FLAG = Shape("true or false", lambda value: type(value) is bool)
NUMBER = Shape("a number", _is_number)
LIST = Shape("a list", lambda value: type(value) is list)
ANY_OBJECT = Shape("an object", lambda value: type(value) is dict)
TEXTS = Shape("a list of texts", _list_of(str))
IDS = Shape("a list of buses", _list_of(str, int))
PLACES = Shape("a list of whole numbers", _list_of(int))
NAMES = Shape("an object of names", _object_of(lambda name: type(name) is str and name != ""))
SIZES = Shape("an object of numbers above 0", _object_of(lambda n: _is_number(n) and n > 0))
POINT = Shape(
    "two numbers",
    lambda value: type(value) is list and len(value) == 2 and all(map(_is_number, value)),
)


def entries(
    value: object, place: str, shapes: Mapping[str, Shape], required: Iterable[str] = ()
) -> dict[str, Any]:
    """The entries of a JSON object, without the null ones and with tuples for lists.

    An unknown key is refused: a misspelt "forbiden" must not quietly lift the bans.
    """
    if not isinstance(value, dict):
        raise InputError(f"'{place}' is missing or is not an object.")
    found = {}
    for key, entry in value.items():
        if key not in shapes:
            raise InputError(f"'{place}' has the unknown entry '{key}'.")
        if entry is None:
            continue
        if not shapes[key].fits(entry):
            raise InputError(f"'{place}.{key}' should be {shapes[key].description}.")
        found[key] = tuple(entry) if type(entry) is list else entry
    for key in required:
        if key not in found:
            raise InputError(f"'{place}.{key}' is missing.")
    return found


def records(
    items: Iterable[object],
    place: str,
    make: Callable[..., Any],
    shapes: Mapping[str, Shape],
    required: tuple[str, ...],
) -> tuple[Any, ...]:
    """A list of JSON objects, each made into a record."""
    return tuple(
        make(**entries(item, f"{place}[{at}]", shapes, required)) for at, item in enumerate(items)
    )


def without_defaults(record: Any) -> dict[str, Any]:
    """A named tuple as a JSON object."""
    defaults = record._field_defaults
    return {
        name: value
        for name, value in zip(record._fields, record, strict=True)
        if name not in defaults or value != defaults[name]
    }
