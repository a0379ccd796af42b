from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from pmu_planner.ui.session import mirrored

    study = st.session_state.setdefault("study", {"grid": "a"})
    mirrored(
        st.selectbox,
        "grid",
        study["grid"],
        lambda chosen: study.update(grid=chosen),
        "Grid",
        options=["a", "b", "c"],
    )


def test_a_rerun_sent_before_the_study_changed_does_not_change_it_back():
    app = AppTest.from_function(page, default_timeout=60).run()
    study = app.session_state["study"]
    app.selectbox[0].select("b").run()
    assert study["grid"] == "b"

    # A progress bar's tick carries every widget's value, as the browser last knew it.
    on_its_way = app._tree.get_widget_states()
    study["grid"] = "c"
    app.run()
    app._run(on_its_way)
    assert (study["grid"], app.selectbox[0].value) == ("c", "c")

    app.selectbox[0].select("a").run()
    assert study["grid"] == "a"
