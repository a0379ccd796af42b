"""Forms for options of the study. Their values are taken together, or refused together."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.model import tidy_cost
from pmu_planner.ui.guard import guarded, show_error
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import amount

_GROUPED = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class OptionForm:
    """Each method draws the control of one field of `Problem`.

    What was entered stays until it is accepted, or until the study changes in some other way.
    """

    def __init__(self, work: Workspace, key: str) -> None:
        self._work, self._key = work, key
        self._emptied: dict[str, Any] = {}
        """For each field, what an empty control means."""
        self._stale = st.session_state.get(f"{key}.of") is not work.problem
        if self._stale:
            st.session_state[f"{key}.of"], st.session_state[f"{key}.faults"] = work.problem, ()

    def number(self, field: str, label: str, empty: float | None = None, **look: Any) -> None:
        """A text box, since a number box with a default could not be emptied."""
        value = getattr(self._work.problem, field)
        key = self._start(field, "" if value is None else amount(value), empty)
        st.text_input(label, st.session_state[key], key=key, autocomplete="off", **look)

    def tick(self, field: str, label: str, **look: Any) -> None:
        key = self._start(field, getattr(self._work.problem, field), False)
        st.checkbox(label, st.session_state[key], key=key, **look)

    def several(self, field: str, label: str, options: Sequence[str], **look: Any) -> None:
        chosen = getattr(self._work.problem, field)
        key = self._start(field, [one for one in options if one in chosen], ())
        st.multiselect(label, options, st.session_state[key], key=key, **look)

    def finish(self) -> None:
        if faults := st.session_state[f"{self._key}.faults"]:
            show_error(faults)
        st.form_submit_button("Apply", on_click=guarded(self._apply), type="primary")

    def _start(self, field: str, value: object, empty: object) -> str:
        key, self._emptied[field] = f"{self._key}.{field}", empty
        if self._stale or key not in st.session_state:
            st.session_state[key] = value
        return key

    def _apply(self) -> None:
        values = {}
        for field, empty in self._emptied.items():
            entry = st.session_state[f"{self._key}.{field}"]
            values[field] = typed_number(entry, empty) if isinstance(entry, str) else entry
        try:
            self._work.change(replace(self._work.problem, **values))
        except InputError as error:
            st.session_state[f"{self._key}.faults"] = error.causes
        else:
            st.session_state[f"{self._key}.of"] = None


@contextmanager
def option_form(work: Workspace, key: str, border: bool = True) -> Iterator[OptionForm]:
    form = OptionForm(work, key)
    with st.form(key, border=border), st.container(gap="small" if border else "xsmall"):
        yield form
        form.finish()


def typed_number(typed: str, empty: object = None) -> Any:
    """Takes "120,000", "120 000" and "0,5". Other text is kept, for the problem to refuse."""
    text = "".join(typed.split())
    if not text:
        return empty
    try:
        return tidy_cost(float(text.replace(",", "" if _GROUPED.fullmatch(text) else ".")))
    except ValueError:
        return typed
