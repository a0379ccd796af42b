"""Small files for the tests, and seeded damage to them."""

import io
import random
from pathlib import Path

import openpyxl


def sample(name):
    """The bytes and the name of a file in `data`."""
    return (Path(__file__).parent / "data" / name).read_bytes(), name


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def short(value):
    """A test's id. A workbook starts with the time at which it was made."""
    if isinstance(value, bytes) and value.startswith(b"PK"):
        return "workbook"
    return getattr(value, "__name__", None) or repr(value[:40])


def ends(grid):
    """Every circuit, in an order that does not depend on the file's."""
    return sorted(tuple(sorted(branch[:2])) for branch in grid.branches)


_SPLINTERS = [
    *(bytes([byte]) for byte in b"\"',;\t\n\r #<>[]{}&-.0\x00\xff"),
    *(
        b"1e999",
        b"nan",
        b"null",
        b"true",
        b"9" * 5000,
        b"\xc2\xb2",
        b"\xef\xbb\xbf",
        b"[[[[",
        b"1,5",
    ),
]


def damaged(data, count):
    """Copies of a file that are cut off, or have bytes or lines dropped, added or moved."""
    for seed in range(count):
        rng = random.Random(seed)
        copy = data
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(copy) + 1)
            end = start + rng.choice([1, 1, 2, 5, 20])
            lines = copy.splitlines(keepends=True)
            copy = rng.choice(
                [
                    copy[:start],
                    copy[:start] + copy[end:],
                    copy[:end] + copy[start:],
                    copy[:start] + rng.choice(_SPLINTERS) + copy[start:],
                    copy[:start] + rng.choice(_SPLINTERS) + copy[end:],
                    copy[:start] + rng.randbytes(1) + copy[start + 1 :],
                    b"".join(rng.sample(lines, len(lines))),
                ]
            )
        yield copy
