"""The sizes past which a file is refused. All lie well above any real grid."""

import io
import os
import zipfile
from pathlib import Path

from pmu_planner.errors import InputError

MAX_BYTES = 200_000_000
"""For a file, and for what a packed file unpacks to."""
MAX_BUSES = 1_000_000
MAX_BRANCHES = 3_000_000
MAX_FILES = 10_000
"""In an archive or a folder."""


def read_file(path: str | os.PathLike[str]) -> bytes:
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder, not a file.")
        check_size(file.stat().st_size, file.name)
        with file.open("rb") as stream:
            # A pipe reports no size.
            data = stream.read() if file.is_file() else stream.read(MAX_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {file}.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {file}: {getattr(error, 'strerror', error)}.") from None
    check_size(len(data), file.name)
    return data


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is too large: the limit is {MAX_BYTES / 1e6:g} MB, unpacked.")


def check_count(count: int, most: int, things: str, name: str) -> None:
    if count > most:
        raise InputError(f"{name} is too large: the limit is {most:,} {things}.")


def check_archive(data: bytes, name: str, size_so_far: int = 0) -> list[str]:
    """The members of a zip archive, such as a workbook, if it unpacks within the limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        raise InputError(f"{name} is damaged or cut off: it cannot be unpacked.") from None
    # zipfile never unpacks more than the size that a member declares.
    check_size(size_so_far + sum(member.file_size for member in members), name)
    return [member.filename for member in members]
