"""Forms for options of the study. Their values are taken together, or refused together."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.money import typed_amount
from pmu_planner.model import tidy_cost
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded, show_error
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import amount

_GROUPED = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class OptionForm:
    """Each method draws the control of one field of `Problem`.

    What was entered stays until it is accepted, or until that field changes in some other way.
    """

    def __init__(self, work: Workspace, key: str) -> None:
        self._work, self._entries = work, Entries.of(key)
        self._emptied: dict[str, Any] = {}
        """For each field, what an empty control means."""

    def number(self, field: str, label: str, empty: float | None = None, **look: Any) -> None:
        """A text box, since a number box with a default could not be emptied."""
        value = getattr(self._work.problem, field)
        shown = "" if value is None else amount(value)
        key = self._start(field, shown, empty, look.get("disabled"))
        st.text_input(label, shown, key=key, autocomplete="off", **look)

    def tick(self, field: str, label: str, **look: Any) -> None:
        value = getattr(self._work.problem, field)
        st.checkbox(
            label, value, key=self._start(field, value, False, look.get("disabled")), **look
        )

    def several(self, field: str, label: str, titles: Mapping[str, str], **look: Any) -> None:
        chosen = [one for one in titles if one in getattr(self._work.problem, field)]
        key = self._start(field, chosen, (), titles)
        st.multiselect(label, list(titles), chosen, titles.__getitem__, key=key, **look)

    def finish(self) -> None:
        if self._entries.faults:
            show_error(self._entries.faults)
        st.form_submit_button("Apply", on_click=guarded(self._apply), type="primary")

    def _start(self, field: str, value: object, empty: object, context: object) -> str:
        self._emptied[field] = empty
        return self._entries.key(field, value, context)

    def _value(self, field: str) -> Any:
        entry = self._entries[field]
        if not isinstance(entry, str):
            return entry
        if field.endswith("_cost") and any(map(str.isdigit, entry)):
            return typed_amount(entry, "The cost")
        return typed_number(entry, self._emptied[field])

    def _apply(self) -> None:
        try:
            values = {field: self._value(field) for field in self._emptied}
            self._work.change(replace(self._work.problem, **values))
        except InputError as error:
            self._entries.faults = error.causes
        else:
            self._entries.accept()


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
