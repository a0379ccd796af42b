"""Bytes to text: the one place that knows about encodings and line endings."""

import codecs
import re
from typing import NamedTuple

from pmu_planner.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it has to be tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 4096
# Python's cp1252 refuses five bytes that other code pages use for letters. Windows keeps them.
_WINDOWS_1252 = "".join(
    bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)
)


class Text(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()
    """What had to be assumed, for the grid's notes."""


def decode(data: bytes, name: str, declared: str | None = None) -> Text:
    """The text of a file, with "\\n" for every line ending.

    `declared` is the encoding that the file names, if any. It is used where the bytes themselves
    show no form of Unicode.
    """
    encoding = _unicode_form(data)
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{name} is cut off or damaged: byte {error.start:,} is not {encoding.upper()}."
            ) from None
        text, notes = _decode_code_page(data, name, declared)
    # Joined files keep their marks, and DOS tools end a file with Ctrl-Z or pad it with zeros.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if _BINARY.search(text, 0, _SAMPLE) or "\x00" in text:
        raise InputError(f"{name} is not a text file, or it is damaged.")
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    return Text(text.replace("\r\n", "\n").replace("\r", "\n"), notes)


def peek(data: bytes, size: int = 65536) -> str:
    """The start of a file as text, to recognise its format by. Empty if it is not text."""
    text = data[:size].decode(_unicode_form(data) or "utf-8", "replace")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if _BINARY.search(text, 0, _SAMPLE):
        return ""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unicode_form(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return encoding
    return None


def _decode_code_page(data: bytes, name: str, declared: str | None) -> Text:
    if declared:
        try:
            return Text(data.decode(declared))
        except (LookupError, ValueError):
            pass
    if (mixed := _decode_mixed(data)) is not None:
        return Text(
            mixed, (f"{name} is UTF-8 except for a few bytes, which were read as Windows-1252.",)
        )
    # No code page marks itself. This one gives each byte its own letter, so that a wrong guess
    # misspells names but never confuses two buses.
    text, _ = codecs.charmap_decode(data, "strict", _WINDOWS_1252)
    note = (
        f"{name} is not Unicode and was read as Windows-1252 (Western European). "
        "If names look wrong, save it as UTF-8."
    )
    return Text(text, (note,))


def _decode_mixed(data: bytes) -> str | None:
    """UTF-8 with rows pasted in from a code page, so that both spellings name the same bus."""
    text = data.decode("utf-8", "surrogateescape")
    plain, valid = len(text.encode("ascii", "ignore")), len(data.decode("utf-8", "ignore"))
    accented, stray = valid - plain, len(text) - valid
    if accented < stray:
        return None
    return text.translate({0xDC00 + byte: _WINDOWS_1252[byte] for byte in range(128, 256)})
