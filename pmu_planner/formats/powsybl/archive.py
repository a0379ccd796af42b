"""Models that come as many files: zips, zips within a zip, and folders. Nothing is put on disk."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.powsybl.signatures import CGMES, format_of

ZIP_MARK = b"PK\x03\x04"
_MODEL_ENDINGS = (".xml", ".rdf", ".zip")
_DEEPEST = 4
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError)


class Member(NamedTuple):
    name: str
    """Without its folders: a path within an archive is never followed."""
    data: bytes


def unpack(data: bytes, name: str) -> list[Member]:
    """Every file in a zip and in the zips within it. The limits hold for them all together."""
    files: list[Member] = []
    waiting, size, count = [(Member(name, data), 1)], 0, 0
    while waiting:
        archive, depth = waiting.pop()
        limits.check_count(depth, _DEEPEST, "zips within one another", name)
        place = name if depth == 1 else f"{archive.name} in {name}"
        for member in _members(archive.data, place, size):
            size, count = size + len(member.data), count + 1
            limits.check_count(count, limits.MAX_FILES, "files", name)
            if member.data.startswith(ZIP_MARK) and not member.name.endswith((".xlsx", ".docx")):
                waiting.append((member, depth + 1))
            else:
                files.append(member)
    return sorted(files)


def _members(data: bytes, name: str, size_so_far: int) -> Iterator[Member]:
    limits.check_archive(data, name, size_so_far)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for entry in archive.infolist():
                path = entry.filename.replace("\\", "/")
                if path.endswith("/") or "__MACOSX/" in path:
                    continue
                # Only these two methods can be held to the declared size, which may be false.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise NotImplementedError
                with archive.open(entry) as stream:
                    yield Member(path.rpartition("/")[2], stream.read(entry.file_size))
    except RuntimeError:
        raise InputError(
            f"{name} has a password or an unusual compression: unpack it, and zip it again."
        ) from None
    except _DAMAGE:
        raise InputError(f"{name} is damaged or cut off: it cannot be unpacked.") from None


def pack(files: Sequence[Member]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in files:
            archive.writestr(zipfile.ZipInfo(file.name), file.data)
    return buffer.getvalue()


def read_path(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """The content and name of a file, or of the folder of a CGMES model as if it were zipped."""
    if not os.path.isdir(path):  # noqa: PTH112 (never raises)
        return limits.read_file(path), Path(path).name
    folder = Path(path).resolve()
    files, size = [], 0
    for count, file in enumerate(_files_in(folder), 1):
        limits.check_count(count, limits.MAX_FILES, "files", f"The folder {folder}")
        # Other files are only named, for the note of what was left out.
        wanted = file.suffix.lower() in _MODEL_ENDINGS and file.is_file()
        data = limits.read_file(file) if wanted else b""
        size += len(data)
        limits.check_size(size, f"The folder {folder}")
        files.append(Member(f"{count}/{file.name.encode(errors='replace').decode()}", data))
    if not any(data.startswith(ZIP_MARK) or format_of(data) == CGMES for _, data in files):
        raise InputError(f"{path} is a folder with no CGMES model in it: name the grid's file.")
    return pack(files), folder.name


def _files_in(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = (name for name in folders if not name.startswith((".", "__MACOSX")))
        yield from (Path(parent, name) for name in names if not name.startswith("."))
