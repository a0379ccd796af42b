"""Compressed files and archives, unpacked in memory and never beyond the size limit."""

import bz2
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.formats import limits

ZIP_MARK = b"PK\x03\x04"
_EMPTY_ZIP_MARK = b"PK\x05\x06"
_ZSTD_MARK = b"\x28\xb5\x2f\xfd"
_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    rb"\x1f\x8b": partial(zlib.decompressobj, 16 + zlib.MAX_WBITS),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": bz2.BZ2Decompressor,
    # The strongest preset needs 65 MB. A damaged header may ask for 4 GB.
    rb"\xfd7zXZ\0": partial(lzma.LZMADecompressor, memlimit=2**28),
}
_ENDING = re.compile(r"(?<=.)\.(?:gz|gzip|bz2|xz|zst)$", re.IGNORECASE)
_PADDING = re.compile(rb"\0*")
_LITTER = re.compile(r"(?:^|/)(?:__MACOSX/|\._|\.DS_Store$|Thumbs\.db$)")
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError),
)
_DEEPEST = 4
_CHUNK = 2**16


class Member(NamedTuple):
    """A file, as the readers take it."""

    data: bytes
    name: str
    """Without its folders: a path within an archive is never followed."""


def unpacked(data: bytes, name: str) -> Member:
    """The file within a compressed file, or within an archive that holds no other.

    Anything else is returned as it is: a plain file, a workbook, an archive of several files.
    """
    files = unpack(data, name)
    return files[0] if len(files) == 1 else Member(data, name)


def unpack(data: bytes, name: str) -> list[Member]:
    """Every file within this one, at any depth, by name. The limits hold for them all together."""
    files: list[Member] = []
    waiting, size, count = [(Member(data, name), 0)], 0, 0
    while waiting:
        file, depth = waiting.pop()
        place = f"{file.name} in {name}" if depth else name
        # What is unpacked takes the place of what it was packed in.
        others = size - len(file.data) if depth else 0
        if (members := _contents(file, place, others)) is None:
            files.append(file)
            continue
        limits.check_count(depth + 1, _DEEPEST, "archives within one another", name)
        size = others
        try:
            for member in members:
                size, count = size + len(member.data), count + 1
                limits.check_size(size, name)
                limits.check_count(count, limits.MAX_FILES, "files", name)
                waiting.append((member, depth + 1))
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(f"{place} is damaged or cut off: it cannot be unpacked.") from None
    if not files:
        raise InputError(f"{name} is an archive with no file in it.")
    return sorted(files, key=lambda file: (file.name, file.data))


def pack(files: Sequence[Member]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in files:
            archive.writestr(zipfile.ZipInfo(file.name), file.data)
    return buffer.getvalue()


def _contents(file: Member, place: str, size_so_far: int) -> Iterator[Member] | None:
    """What one layer holds; `None` for a file that is not packed."""
    data, room = file.data, limits.MAX_BYTES - size_so_far
    if data.startswith((ZIP_MARK, _EMPTY_ZIP_MARK)):
        is_document = "[Content_Types].xml" in limits.check_archive(data, place, size_so_far)
        return None if is_document else _zip_members(data, place)
    if data[257:265] in (b"ustar\x0000", b"ustar  \0"):
        return _tar_members(data, place, size_so_far)
    if data.startswith(_ZSTD_MARK):
        return _compressed(file, partial(_zstd, data, room))
    for mark, decompressor in _DECOMPRESSORS.items():
        if re.match(mark, data):
            return _compressed(file, partial(_streams, data, room, decompressor))
    return None


def _compressed(file: Member, content: Callable[[], bytes]) -> Iterator[Member]:
    yield Member(content(), _ENDING.sub("", file.name))


def _streams(data: bytes, room: int, decompressor: Callable[[], Any]) -> bytes:
    """All of a file's streams, up to one byte more than there is room for.

    `bz2.open` and `lzma.open` would end in silence at a later stream that is damaged.
    """
    content, at = bytearray(), 0
    while at < len(data):
        stream = decompressor()
        while not stream.eof:
            if not (chunk := data[at : at + _CHUNK]):
                raise EOFError
            at += len(chunk)
            content += stream.decompress(chunk, room + 1 - len(content))
            if len(content) > room:
                return bytes(content)
        padding = _PADDING.match(data, at - len(stream.unused_data))
        at = padding.end() if padding else at
    return bytes(content)


def _zstd(data: bytes, room: int) -> bytes:
    import pyarrow as pa  # Python has Zstandard only from 3.14 on.

    with pa.CompressedInputStream(pa.BufferReader(data), "zstd") as stream:
        return stream.read(room + 1)


def _zip_members(data: bytes, name: str) -> Iterator[Member]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for entry in archive.infolist():
                if not (file := _file_name(entry.filename)):
                    continue
                # Only these two methods can be held to the declared size, which may be false.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise NotImplementedError
                with archive.open(entry) as stream:
                    yield Member(stream.read(entry.file_size), file)
    except RuntimeError:
        raise InputError(
            f"{name} has a password or an unusual compression: unpack it, and zip it again."
        ) from None


def _tar_members(data: bytes, name: str, size_so_far: int) -> Iterator[Member]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:", errors="replace") as archive:
        for entry in archive:
            file = _file_name(entry.name)
            if file and not entry.isdir():
                # A sparse file is larger than its archive. A link is not followed.
                limits.check_size(size_so_far + entry.size, name)
                stream = archive.extractfile(entry) if entry.isfile() else None
                yield Member(stream.read() if stream else b"", file)
        # tarfile takes a damaged or missing header for the end, which is marked by zeros.
        if not data.startswith(bytes(tarfile.BLOCKSIZE), archive.offset):
            raise EOFError


def _file_name(path: str) -> str:
    """Empty for a folder, and for the files that an operating system leaves in one."""
    path = path.replace("\\", "/")
    return "" if _LITTER.search(path) else path.rpartition("/")[2]
