"""Errors reach the planner as one-line causes, never as tracebacks."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.ui.jobs import causes_of, explain
from pmu_planner.ui.tab import workspace
from pmu_planner.ui.text import plain

Arguments = ParamSpec("Arguments")
_MOST_CAUSES = 20


def show_error(error: InputError | Iterable[str]) -> None:
    causes = list(error.causes if isinstance(error, InputError) else error)
    lines = list(map(plain, causes[:_MOST_CAUSES]))
    if len(causes) > _MOST_CAUSES:
        lines.append(f"And {len(causes) - _MOST_CAUSES:,} more.")
    st.error("  \n".join(lines), icon=":material/error:")


@contextmanager
def errors_shown() -> Iterator[None]:
    """An error ends this part of the page alone."""
    try:
        yield
    except Exception as error:
        show_error(explain(error))


def guarded(callback: Callable[Arguments, object]) -> Callable[Arguments, None]:
    """A widget's callback whose error is shown above the page, which is drawn all the same."""

    @wraps(callback)
    def attempt(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        workspace().refusal = ()
        try:
            callback(*args, **kwargs)
        except Exception as error:
            workspace().refusal = explain(error)

    return attempt


def on_script_error(error: Exception) -> bool:
    """The last resort, for an error that nothing caught. Streamlit has logged it."""
    show_error(causes_of(error))
    st.button("Back to the study")
    return True
