"""Writing to disk without ever leaving half a file."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from pmu_planner.errors import InputError


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file in one step, so that a full disk or a crash leaves the old one whole."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A pipe or a device has to be written to; it must not be replaced.
            target.write_bytes(data)
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
