"""How values show themselves at a prompt and in a notebook.

A plan lies below the code that draws its map and makes its tables. So `html_of` and `tables_of`
are only declared here, and `reports/notebook.py` registers what they do for each class.
"""

from collections.abc import Callable, Mapping
from functools import singledispatch
from textwrap import shorten
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_CHARACTERS = 300


@singledispatch
def html_of(value: object) -> str | None:
    """A notebook's cell. With `None`, the notebook shows the `repr`."""
    return None


@singledispatch
def tables_of(value: object) -> Mapping[str, Callable[[], Any]]:
    """By name, the functions that make the value's tables."""
    return {}


class Displayed:
    """Gives a short `repr`, and HTML in a notebook. A dataclass needs `repr=False` to keep it."""

    def _brief(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        brief = shorten(self._brief(), _MOST_CHARACTERS, placeholder=" ...")
        return f"<{type(self).__name__}: {brief}>"

    def _repr_html_(self) -> str | None:
        return html_of(self)


class Result(Displayed):
    """The answer to a question. It shows its `summary` and the first rows of its `table()`."""

    @property
    def summary(self) -> str:
        raise NotImplementedError

    def table(self) -> Any:
        raise NotImplementedError

    def frame(self) -> "DataFrame":
        """`table()` as a pandas DataFrame."""
        return self.table().frame()

    def _brief(self) -> str:
        return self.summary
