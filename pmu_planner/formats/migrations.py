"""Brings an older study's document up to date. Damage is left for the reader to name."""

from contextlib import suppress
from typing import Any


def _from_version_1(document: dict[str, Any]) -> None:
    """Substations follow by rule. Areas, plants and DC terminals stay unknown: a saved injection
    gives a plant's output and not its capacity, and does not say what equipment makes it."""
    if isinstance(grid := document.get("grid"), dict):
        grid.setdefault("facts", {})
        with suppress(LookupError, TypeError, AttributeError):
            _tell_lines_from_transformers(grid)
    choices, settings = document.get("choices"), document.get("settings")
    if isinstance(choices, dict) and isinstance(settings, dict):
        choices.setdefault("error", settings.get("measurement_error"))


def _tell_lines_from_transformers(grid: dict[str, Any]) -> None:
    """Version 1 took a MATPOWER tap of 1 for a transformer even where no branch has a tap of 0,
    which would make the whole grid one substation. Such a branch is the same from either end."""
    branches, electrical = grid["branches"], grid.get("electrical", {})
    if not grid["notes"][0].startswith("Read as a MATPOWER case") or any(
        branch.get("kind") != "transformer" for branch in branches
    ):
        return
    pairs = (("y_ff", "y_tt"), ("y_ft", "y_tf")) if electrical else ()
    for at, branch in enumerate(branches):
        if all(
            electrical[one][part][at] == electrical[other][part][at]
            for one, other in pairs
            for part in ("real", "imag")
        ):
            branch["kind"] = "line"


def _from_version_2(document: dict[str, Any]) -> None:
    """Version 3 only adds entries, which have defaults."""


MIGRATIONS = {1: _from_version_1, 2: _from_version_2}
"""From each version to the next."""
