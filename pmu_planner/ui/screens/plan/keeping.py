"""The controls of the variants: keep the present plan, go back to one, rename, replace, delete."""

from itertools import count

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.errors import InputError
from pmu_planner.plan import Plan, Status
from pmu_planner.study import LONGEST_NAME, Variant
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded, show_error
from pmu_planner.ui.text import plain
from pmu_planner.ui.workspace import Workspace

_BACK, _RENAME, _REPLACE, _FIRST, _DELETE = (
    "Go back to it",
    "Rename",
    "Replace it with the present plan",
    "Compare the others with it",
    "Delete",
)
_RENAMING = "variants.renaming"
_FORM_WIDTH = 420


def show(work: Workspace, plan: Plan | None) -> None:
    """One row: a menu for each variant, and the field that names the present plan."""
    placement = plan if plan and plan.status is not Status.INFEASIBLE else None
    renamed = work.choices.get(_RENAMING)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for at, variant in enumerate(work.variants):
            _menu(work, variant, placement, is_first=at == 0)
        if any(variant.name == renamed for variant in work.variants):
            _rename_form(work, str(renamed))
        elif held := [variant.name for variant in work.variants if variant.holds(placement)]:
            st.caption(plain(f'The present plan is kept as "{held[0]}".'), width="content")
        else:
            _keep_form(work, placement)
        if lost := work.lost_variant:
            was = "replaced" if any(one.name == lost.name for one in work.variants) else "deleted"
            st.caption(plain(f'The variant "{lost.name}" was {was}.'), width="content")
            st.button("Restore it", type="tertiary", on_click=work.restore_variant)


def _keep_form(work: Workspace, plan: Plan | None) -> None:
    taken = {variant.name for variant in work.variants}
    usual = next(name for at in count(len(taken) + 1) if (name := f"Variant {at}") not in taken)
    entries = Entries.of("variant")

    def keep() -> None:
        # The plan on the page, since a search may have found another meanwhile.
        if plan:
            work.keep_variant(entries["name"].strip() or usual, plan)
            entries.accept()

    with st.form("variants.keep", border=False, width=_FORM_WIDTH), _row():
        _name_field("Name for the present plan", "", entries.key("name", ""))
        st.form_submit_button(
            "Keep as a variant", on_click=guarded(keep), type="primary", disabled=plan is None
        )


def _rename_form(work: Workspace, name: str) -> None:
    entries = Entries.of("variant.rename")

    def end() -> None:
        work.choices.pop(_RENAMING, None)
        entries.accept()

    def rename() -> None:
        try:
            work.rename_variant(name, entries["name"])
        except InputError as error:
            entries.faults = error.causes
        else:
            end()

    with st.form("variants.rename", border=False, width=_FORM_WIDTH), _row():
        _name_field("New name", name, entries.key("name", name))
        st.form_submit_button("Rename", on_click=guarded(rename), type="primary")
        st.form_submit_button("Cancel", on_click=end)
    if entries.faults:
        show_error(entries.faults)


def _row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")


def _name_field(label: str, value: str, key: str) -> None:
    st.text_input(
        label,
        value,
        max_chars=LONGEST_NAME,
        key=key,
        placeholder=label,
        label_visibility="collapsed",
        autocomplete="off",
    )


def _menu(work: Workspace, variant: Variant, plan: Plan | None, is_first: bool) -> None:
    name, is_present = variant.name, variant.holds(plan)
    actions = {
        _BACK: None if is_present else lambda: work.back_to_variant(name),
        _RENAME: lambda: work.choices.update({_RENAMING: name}),
        _REPLACE: (lambda: work.keep_variant(name, plan)) if plan and not is_present else None,
        _FIRST: None if is_first else lambda: work.put_variant_first(name),
        _DELETE: lambda: work.delete_variant(name),
    }
    offered, key = {text: act for text, act in actions.items() if act}, f"variant.{name}"
    st.menu_button(
        plain(name),
        list(offered),
        key=key,
        icon=":material/check:" if is_present else None,
        on_click=guarded(lambda: offered[st.session_state[key]]()),
    )
