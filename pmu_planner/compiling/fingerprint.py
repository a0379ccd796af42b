"""Everything that decides what machine code the kernels become."""

import hashlib
import os
import re
import sys
from pathlib import Path

import llvmlite
import numba
import numpy as np
from numba.core.registry import cpu_target

PACKAGE = Path(__file__).parents[1]


def fingerprint(package: Path = PACKAGE) -> str:
    """A digest of the sources, the compiler, its settings and the processor.

    One digest serves all kernels, since each holds the code of those that it calls.
    """
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name != "NUMBA_CACHE_DIR"
    )
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    processor = cpu_target.target_context.codegen().magic_tuple()
    sources = [
        (path.relative_to(package).as_posix(), path.read_bytes()) for path in source_files(package)
    ]
    return hashlib.sha256(repr((versions, settings, processor, sources)).encode()).hexdigest()[:16]


def source_files(package: Path = PACKAGE) -> list[Path]:
    """The kernels, the decorators, and the modules from which kernels take constants and types."""
    kernels = list(package.rglob("kernels/*.py"))
    imported = [
        package.joinpath(*module.decode().split(".")).with_suffix(".py")
        for path in kernels
        for module in re.findall(rb"^from pmu_planner\.([\w.]+)", path.read_bytes(), re.MULTILINE)
    ]
    return sorted({*kernels, *package.glob("compiling/*.py"), *filter(Path.is_file, imported)})
