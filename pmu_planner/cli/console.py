"""The terminal: safe text, aligned tables, progress on standard error, and Ctrl-C."""

import ctypes
import errno
import io
import logging
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from pmu_planner.table import Table, cell_text, heading

_MOST_ROWS = 40
_MOST_BUSES_IN_CELL = 12
_PROGRESS_SECONDS = 2.0


def prepare_streams() -> None:
    """Make every bus name printable. Redirected output on Windows would be in a code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keep else "utf-8", errors="backslashreplace")


def printable(line: str) -> str:
    """One line, without the control characters by which a name could steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def tell(message: str) -> None:
    write(printable(message) + "\n", sys.stderr)


def write(text: str, stream: TextIO | None) -> None:
    """Write and flush. It is no fault if the reader, such as `head`, has seen enough and left."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
            raise
        # Python would complain again on exit, about what is left in the buffer.
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def native_output_to_stderr() -> Iterator[None]:
    """HiGHS now and then prints a line past Python, which must not end up inside the JSON."""
    try:
        kept = os.dup(1)
        os.dup2(2, 1)
    except OSError:  # One of them is closed.
        yield
        return
    try:
        yield
    finally:
        with suppress(OSError, TypeError):  # Windows has no such library.
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def telling_of_compiling() -> Iterator[None]:
    """Within this block, the wait for the compiler is explained, whichever call has caused it."""
    log, teller = logging.getLogger("pmu_planner.compiling"), _Teller()
    log.addHandler(teller)
    try:
        yield
    finally:
        log.removeHandler(teller)


def progress(describe: Callable[[Any], str]) -> Callable[[Any], None]:
    """A callback that describes interim results, once the work has gone on for a while."""
    started = shown = time.monotonic()

    def report(interim: Any) -> None:
        nonlocal shown
        if (now := time.monotonic()) - shown >= _PROGRESS_SECONDS:
            shown = now
            tell(f"{now - started:4.0f} s  {describe(interim)}")

    return report


@contextmanager
def interruptible(stop: threading.Event) -> Iterator[None]:
    """Within this block the first Ctrl-C sets `stop`, and only a second one ends the program."""

    def on_interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def table_lines(table: Table, option: str = "--csv", most_rows: int = _MOST_ROWS) -> list[str]:
    shown = table._replace(rows=table.rows[:most_rows])
    columns = []
    for at in shown.filled_columns():
        cells = [
            cell_text(row[at], brief=True, most_buses=_MOST_BUSES_IN_CELL) for row in shown.rows
        ]
        cells.insert(0, heading(table.columns[at]))
        align, width = str.rjust if shown.is_numeric(at) else str.ljust, max(map(len, cells))
        columns.append([align(cell, width) for cell in cells])
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if more := len(table.rows) - len(shown.rows):
        ways = f"{option} or --json" if option else "--json"
        lines.append(f"... and {more:,} more rows: {ways} gives them all.")
    return ["", *lines] if lines else []
