"""The folder that keeps compiled kernels. Whatever is wrong with it costs only a compilation."""

import hashlib
import logging
import os
import re
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

log = logging.getLogger("pmu_planner.compiling")

UNUSED_DAYS = 30
"""After this long, the folder of another version is deleted."""
_CONTENTS = "contents"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class Store:
    """Files by name, each behind a checksum: damaged machine code would crash the process.

    A file is replaced in one step and there is no index to update, so processes need no lock.
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._needed: set[str] = set()
        self._said: set[str] = set()

    def read(self, name: str) -> bytes | None:
        """What was written under this name, unless it is absent or damaged."""
        if self.folder is None:
            return None
        try:
            content = (self.folder / name).read_bytes()
        except OSError:
            return None
        checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return data if checksum == _checksum(name, data) else None

    def write(self, name: str, data: bytes) -> None:
        if self.folder is None:
            self._say_unkept("no cache folder can be written")
            return
        draft = self.folder / f"{os.urandom(6).hex()}.part"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(name, data) + data)
            draft.replace(self.folder / name)
        except OSError as error:
            self._say_unkept(f"{self.folder}: {error.strerror or error}")
        finally:
            with suppress(OSError):
                draft.unlink()

    def need(self, name: str) -> None:
        """Count this file among those that a start without compiling takes."""
        self._needed.add(name)

    def record_contents(self) -> None:
        """List the files that were needed so far, for `is_complete` in later processes."""
        contents = "\n".join(sorted(self._needed)).encode()
        if self.read(_CONTENTS) != contents and self.folder and _is_writable(self.folder):
            self.write(_CONTENTS, contents)

    def is_complete(self) -> bool:
        contents = self.read(_CONTENTS)
        return contents is not None and None not in map(self.read, contents.decode().split())

    def say_once(self, message: str, *arguments: object) -> None:
        # As a warning, so that it is seen in a program that has not set up logging.
        if message not in self._said:
            self._said.add(message)
            log.warning(message, *arguments)

    def _say_unkept(self, reason: str) -> None:
        self.say_once(
            "The compiled solver cannot be kept (%s), so the next start will compile it again. "
            "Set NUMBA_CACHE_DIR to a folder with room for it.",
            reason,
        )


def open_store(version: str) -> Store:
    """The first place that holds this version's kernels, or that can take them."""
    for home in _homes():
        store = Store(folder := home / version)
        if _is_writable(folder):
            _delete_unused_beside(folder)
            return store
        if store.is_complete():
            return store
    return Store(None)


def _checksum(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest()


def _homes() -> Iterator[Path]:
    # These count on every system, while platformdirs reads only those that belong to it.
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            yield Path(folder).absolute() / "pmu-planner"
    # For a user without a home it raises an error, or in older releases leaves `~` in the path.
    with suppress(RuntimeError, OSError):
        usual = platformdirs.user_cache_path("pmu-planner", appauthor=False, opinion=False)
        if usual.is_absolute():
            yield usual
    if private := _private_temporary_folder():
        yield private


def _private_temporary_folder() -> Path | None:
    """The files are code, so a folder that another user could have filled is never used."""
    try:
        if sys.platform == "win32":  # There, each user has a temporary folder of their own.
            return Path(tempfile.gettempdir(), "pmu-planner")
        folder = Path(tempfile.gettempdir(), f"pmu-planner-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        facts = folder.lstat()
    except OSError:
        return None
    ours = stat.S_ISDIR(facts.st_mode) and facts.st_uid == os.getuid()
    return folder if ours and not facts.st_mode & 0o077 else None


def _is_writable(folder: Path) -> bool:
    """Found by trying, which also stamps the folder with the time of its last use."""
    probe = folder / f"{os.urandom(6).hex()}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _delete_unused_beside(folder: Path) -> None:
    oldest = time.time() - UNUSED_DAYS * 24 * 3600
    with suppress(OSError):
        for other in folder.parent.iterdir():
            is_version = re.fullmatch("[0-9a-f]{16}", other.name)
            if is_version and other != folder and other.lstat().st_mtime < oldest:
                shutil.rmtree(other, ignore_errors=True)
