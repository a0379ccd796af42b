"""Starts the dashboard's server, from a checkout or from an installed wheel."""

from __future__ import annotations

import asyncio
import threading
import time
import tomllib
import webbrowser
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from pmu_planner.layout import bus_positions
from pmu_planner.solver import compile_in_background
from pmu_planner.ui import libraries, opening
from pmu_planner.ui.guard import on_script_error
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.saving import finish_saving

_HERE = Path(__file__).resolve().parent
_CHECKOUT = _HERE.parents[1]
_INSTALLED = (_HERE / "pages").is_dir()

SHELL = _HERE / "main" / "run.py"
PAGES = (_HERE if _INSTALLED else _CHECKOUT) / "pages"
SAMPLES = (_HERE if _INSTALLED else _CHECKOUT) / "sample_grids"
CONFIG = (_HERE if _INSTALLED else _CHECKOUT / ".streamlit") / "config.toml"
FIRST_SCREEN_SECONDS = 5
"""After the libraries are loaded, the cores are left to the browser and the first plan so long."""


def launch(
    grid: str | None = None,
    *,
    host: str = "localhost",
    port: int | None = None,
    open_browser: bool = True,
) -> None:
    """Serve the dashboard until interrupted. New tabs open on `grid`, or on a saved study."""
    if grid is not None:
        opening.start_on(grid)
    # Headless keeps Streamlit from doing anything on this machine but serving.
    options = {**server_options(), "server.address": host, "server.headless": True}
    if port is not None:
        options["server.port"] = port
    startup = partial(lifespan, open_browser=open_browser)
    st.App(SHELL, lifespan=startup, on_script_error=on_script_error).run(config=options)


def server_options() -> dict[str, Any]:
    """The settings of `.streamlit/config.toml`, by their dotted names."""
    return dict(_flattened(tomllib.loads(CONFIG.read_text(encoding="utf-8"))))


def _flattened(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


@asynccontextmanager
async def lifespan(_app: object, open_browser: bool | None = None) -> AsyncIterator[None]:
    """Say where the dashboard is, and get the first screen ready while the browser starts."""
    url = _url()
    print(f"PMU Planner is at {url} (Ctrl+C ends it)", flush=True)
    libraries.hold_pages()
    Job(partial(_prepare, asyncio.get_running_loop()))
    if not st.get_option("server.headless") if open_browser is None else open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield
    finish_saving()


def _url() -> str:
    host = st.get_option("server.address")
    if host in (None, "", "0.0.0.0", "::"):
        host = "localhost"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    authority = f"[{host}]" if ":" in host else host
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{authority}:{st.get_option('server.port')}/{path}"


def _prepare(server: asyncio.AbstractEventLoop, _job: Job[None]) -> None:
    libraries.load(server)
    bus_positions(opening.first_study().problem.grid)
    time.sleep(FIRST_SCREEN_SECONDS)
    libraries.load_pandapower()
    compile_in_background()
