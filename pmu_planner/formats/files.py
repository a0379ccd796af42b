"""Writing to disk without ever leaving half a file, or taking one file for two."""

import os
import shutil
import stat
import tempfile
import unicodedata
from contextlib import suppress
from functools import partial
from pathlib import Path

from pmu_planner.errors import InputError


def write_file(path: str | os.PathLike[str], data: bytes, *, private: bool = False) -> None:
    """Replace the file in one step, so that a full disk or a crash leaves the old one whole.

    A `private` file can never be read by anyone but its owner, not even while it is written.
    """
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A pipe or a device has to be written to; it must not be replaced.
            target.write_bytes(data)
        else:
            _replace(target.resolve(), data, private)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


def _replace(target: Path, data: bytes, private: bool) -> None:
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if private else 0o666)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if not private:
            with suppress(OSError):
                shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        # Windows deletes no read-only file, and the draft has taken the mode of its target.
        with suppress(OSError):
            draft.chmod(stat.S_IRUSR | stat.S_IWUSR)
        with suppress(OSError):
            draft.unlink()


def same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether two paths lead to one file, or will once it is written."""
    first, second = Path(os.path.realpath(one)), Path(os.path.realpath(other))
    if first == second:
        return True
    with suppress(OSError):
        return first.samefile(second)
    if _folded(first.name) != _folded(second.name):
        return False
    try:
        return first.parent.samefile(second.parent) and _disk_confuses(first, second.name)
    except OSError:
        return False


def _folded(name: str) -> str:
    """A name without all that some disk ignores: case, how accents are coded, and final dots."""
    return unicodedata.normalize("NFD", name).upper().casefold().rstrip(". ")


def _disk_confuses(path: Path, name: str) -> bool:
    """Only trying tells: one computer can have disks of both kinds."""
    with tempfile.TemporaryDirectory(prefix=".", dir=path.parent) as folder:
        Path(folder, path.name).touch()
        return Path(folder, name).exists()
