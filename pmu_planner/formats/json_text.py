"""JSON text as values, with the place of any damage."""

import json
from typing import Any

from pmu_planner.errors import InputError


def parse_json(text: str, name: str, **options: Any) -> Any:
    """Numbers stay text. `options` are those of `json.loads`."""
    options |= dict.fromkeys(("parse_int", "parse_float", "parse_constant"), str)
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the JSON is damaged or cut off ({error.msg})."
        ) from None
    except RecursionError:
        raise InputError(f"{name} is damaged: its JSON is nested too deeply.") from None
