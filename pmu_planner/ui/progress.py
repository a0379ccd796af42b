"""Progress and Stop for the work that runs in the background."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pmu_planner.plan import Plan
from pmu_planner.solver import is_compiling
from pmu_planner.ui.guard import show_error
from pmu_planner.ui.jobs import Job, Result
from pmu_planner.ui.tab import in_study_currency, workspace
from pmu_planner.ui.text import plain
from pmu_planner.verdict import bound_of, size_of
from pmu_planner.wording import money

TICK = 0.5
PATIENCE = 0.3
"""Work that ends within this many seconds shows no progress, which would only flicker."""


def ends_soon(job: Job[Any] | None) -> bool:
    """Give a young job a moment; say whether it has ended."""
    return job is None or job.wait(max(0.0, PATIENCE - job.age))


def background(
    name: str,
    inputs: object,
    work: Callable[[Job[Result]], Result],
    *,
    label: str = "Working",
    button: str | None = None,
    show_partial: Callable[[Any], object] | None = None,
) -> Result | None:
    """The result of `work`, kept while `inputs` stay equal. Until then, None, and its progress.

    With a `button`, the work starts when that is pressed.
    """
    jobs = workspace().jobs
    if name in jobs and jobs[name].inputs != inputs:
        forget(name)
    job = jobs.get(name)
    if st.button(button, key=f"start.{name}", type="primary") if button else job is None:
        if job:
            job.stop.set()
        job = jobs[name] = Job(work, inputs)
    if job is None:
        return None
    # Always one container, so that what follows keeps its place on the page.
    with st.container():
        if not ends_soon(job):
            watch(job, name, label, show_partial)
            return None
        if job.causes:
            show_error(job.causes)
        if job.stop.is_set() and not button:
            st.button("Run again", key=f"again.{name}", on_click=forget, args=(name,))
    return job.result


def forget(name: str) -> None:
    """Drop this work's result, and stop it if it still runs."""
    if job := workspace().jobs.pop(name, None):
        job.stop.set()


@st.fragment(run_every=TICK)
@in_study_currency()
def watch(
    job: Job[Any],
    name: str,
    label: str,
    show_partial: Callable[[Any], object] | None = None,
    stop: Callable[[], None] | None = None,
) -> None:
    """A job's progress and its Stop button. Draws the whole page again when the job ends."""
    if not job.running or (stop and job.stop.is_set()):
        st.rerun()
    _bar(job, name, job.text or label, job.fraction, stop or job.stop.set)
    if show_partial and job.partial is not None:
        show_partial(job.partial)


def _bar(
    job: Job[Any], name: str, text: str, fraction: float | None, stop: Callable[[], None]
) -> None:
    stopping = job.stop.is_set()
    if is_compiling():
        text = "Preparing the solver for this computer: a minute or two, once"
    # Work of unknown length creeps towards the end of the bar.
    share = job.age / (job.age + 15) if fraction is None else min(max(fraction, 0.0), 1.0)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(share, plain(f"{'Stopping' if stopping else text} · {job.age:.0f} s"))
        st.button(
            "Stop", key=f"stop.{name}", icon=":material/stop:", on_click=stop, disabled=stopping
        )


def solve_progress() -> None:
    """The progress of the study's own solve, if one is running."""
    job = workspace().solve
    if job is not None and job.running:
        watch_solve(job)


@st.fragment(run_every=TICK)
@in_study_currency()
def watch_solve(
    job: Job[None], outdated: Callable[[], bool] = lambda: False, held: Plan | None = None
) -> None:
    """Draws the whole page again when the solve ends, or when the page is `outdated`.

    `held` is the plan that the screen examines meanwhile.
    """
    plan, limit = workspace().plan, workspace().settings.time_limit
    if not job.running or outdated():
        st.rerun()
    text = job.text or "Solving"
    if plan is not None:
        best, bound = money(plan.cost), bound_of(plan)
        text = f"Solving: best so far {best}, lower bound {bound}"
    _bar(job, "solve", text, job.age / limit if limit and plan else None, job.stop.set)
    if held and plan and plan.cost < held.cost:
        with st.container(horizontal=True, vertical_alignment="center"):
            earlier = plain(size_of(held))
            st.caption(f"This screen shows an earlier plan of the search: {earlier}.")
            if st.button("Show the best so far"):
                workspace().held = None
                st.rerun()


def live(draw: Callable[[], object]) -> None:
    """Draw now, and again and again while the study is being solved."""
    solving = workspace().solving

    @st.fragment(run_every=TICK if solving else None)
    @in_study_currency()
    def redraw() -> None:
        if solving and not workspace().solving:
            st.rerun()
        draw()

    redraw()
