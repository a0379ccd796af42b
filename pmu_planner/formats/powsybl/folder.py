"""A CGMES model that comes as a folder of files."""

import os
from collections.abc import Iterator
from pathlib import Path

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.packing import Member, pack
from pmu_planner.formats.powsybl.signatures import CGMES, format_of

_PACKED_ENDINGS = (".zip", ".gz", ".bz2", ".xz", ".zst")
_MODEL_ENDINGS = (".xml", ".rdf", *_PACKED_ENDINGS)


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
        files.append(Member(data, f"{count}/{file.name.encode(errors='replace').decode()}"))
    if not any(map(_may_be_cgmes, files)):
        raise InputError(f"{path} is a folder with no CGMES model in it: name the grid's file.")
    return pack(files), folder.name


def _may_be_cgmes(file: Member) -> bool:
    name = file.name.lower()
    packed_xml = name.endswith(_PACKED_ENDINGS) and name.rpartition(".")[0].endswith(_MODEL_ENDINGS)
    return packed_xml or name.endswith(".zip") or format_of(file.data) == CGMES


def _files_in(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = (name for name in folders if not name.startswith((".", "__MACOSX")))
        yield from (Path(parent, name) for name in names if not name.startswith("."))
