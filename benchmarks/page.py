"""Putting measured figures into the pages under docs/."""

import os
import platform
import timeit
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
SHARED_GRIDS = CHECKOUT.parent / "shared" / "grids"
"""Where the benchmarks look for grids that are not part of the project."""


def with_section(page: Path, name: str, text: str) -> str:
    """The page, with `text` between the markers of the named section."""
    start, end = f"<!-- {name}:start -->", f"<!-- {name}:end -->"
    before, rest = page.read_text(encoding="utf-8").split(start)
    return f"{before}{start}\n{text}\n{end}{rest.split(end)[1]}"


def markdown(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [columns, ["---", *["---:"] * (len(columns) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def figure(value: float) -> str:
    return f"{value:.3g}" if value < 100 else f"{value:,.0f}"


def reference_loop() -> str:
    """The same machine can be several times as fast on another day."""
    seconds = min(timeit.repeat("sum(i * i for i in range(8_000_000))", number=1, repeat=3))
    return f"Reference loop: {seconds:.2g} s."


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.is_file() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    processor = next(names, platform.processor() or platform.machine())
    return (
        f"{os.cpu_count()} cores ({processor}), {platform.system()}, "
        f"Python {platform.python_version()} and OR-Tools {version('ortools')}"
    )
