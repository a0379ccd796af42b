"""The fields of a form, which show what will be applied and keep what was typed.

The browser holds a form's entries until it is submitted. If the server sets a field meanwhile,
the field shows the server's value but submits the typed one. So no field is ever set: when the
study's own value changes, a new field takes the old one's place.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple
from uuid import uuid4

import streamlit as st


class _Field(NamedTuple):
    key: str
    value: object
    context: object


class Entries:
    def __init__(self) -> None:
        self._fields: dict[str, _Field] = {}
        self._taken: set[str] = set()
        self.faults: tuple[str, ...] = ()
        """Why the entries were refused, for as long as they are on show."""

    @classmethod
    def of(cls, form: str) -> Entries:
        return st.session_state.setdefault(f"entries.{form}", cls())

    def key(self, name: str, value: object, context: object = None) -> str:
        """The key for a widget whose default is `value`. Another `context` discards its entry."""
        old, state = self._fields.get(name), st.session_state
        is_kept = (
            old is not None
            and old.context == context
            and (state.get(old.key) == value or (old.value == value and name not in self._taken))
        )
        key = old.key if old and is_kept else f"entry.{uuid4().hex}"
        if key not in state:
            self.faults = ()
        self._fields[name] = _Field(key, value, context)
        self._taken.discard(name)
        return key

    def is_on_show(self, name: str, value: object) -> bool:
        """Whether the page has this field, for this value of the study."""
        field = self._fields.get(name)
        return field is not None and field.value == value and field.key in st.session_state

    def __getitem__(self, name: str) -> Any:
        """What was submitted."""
        field = self._fields[name]
        return st.session_state.get(field.key, field.value)

    def accept(self, names: Iterable[str] | None = None) -> None:
        """These entries, or all, have been used. Their fields go back to the study's values."""
        self._taken, self.faults = set(self._fields if names is None else names), ()
