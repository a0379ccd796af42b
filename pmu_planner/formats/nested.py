"""Data of unknown shape, in which any value could name a bus."""

import numpy as np


def leaves(content: object) -> list[object]:
    """The single values in lists, arrays and mappings, at any depth."""
    values, waiting = [], [content]
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict):
            waiting += value.values()
        elif isinstance(value, list | tuple | np.ndarray):
            waiting += value.flat if isinstance(value, np.ndarray) else value
        else:
            values.append(value)
    return values
