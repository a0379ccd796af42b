"""Recognises a file's format, by its content first, and hands it to the right reader.

Each reader is imported only when it is needed, which keeps the command line quick to start.
"""

import re
from collections.abc import Callable
from enum import Enum
from importlib import import_module
from pathlib import PurePath

from pmu_planner.collector import collector_paused
from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.powsybl.signatures import format_of
from pmu_planner.formats.text import peek
from pmu_planner.model import Grid

FILE_TYPES = (
    *("m", "mat", "json", "xlsx", "raw", "rawx", "graphml", "gml", "csv", "tsv", "txt"),
    *("zip", "xml", "uct", "ucte", "xiidm", "iidm", "dgs"),
)
"""The usual endings of grid files."""


class Format(Enum):
    MATPOWER = "a MATPOWER case"
    MAT_FILE = "a MATLAB data file"
    STUDY = "a saved study"
    JSON = "a JSON file"
    PANDAPOWER_EXCEL = "a pandapower workbook"
    RAW = "a PSS/E RAW file"
    RAWX = "a PSS/E RAWX file"
    GRAPHML = "a GraphML file"
    GML = "a GML file"
    ARCHIVE = "an archive or a folder"
    POWSYBL = "a CGMES, UCTE, XIIDM or DGS file"
    BRANCH_LIST = "a branch list"


_READERS = {
    Format.MATPOWER: ("matpower", "read_matpower"),
    Format.MAT_FILE: ("matpower", "read_mat_file"),
    Format.STUDY: ("study", "read_study_grid"),
    Format.JSON: ("pandapower", "read_json"),
    Format.PANDAPOWER_EXCEL: ("pandapower", "read_excel"),
    Format.RAW: ("psse", "read_raw"),
    Format.RAWX: ("psse", "read_rawx"),
    Format.GRAPHML: ("graphs.graphml", "read_graphml"),
    Format.GML: ("graphs.gml", "read_gml"),
    Format.ARCHIVE: ("powsybl.reading", "read_archive"),
    Format.POWSYBL: ("powsybl.reading", "read_model"),
}
_SIGNATURES = {
    Format.RAWX: r'\A\s*\{(?s:.*?)"network"\s*:\s*\{\s*"\w+"\s*:\s*\{\s*"(?:fields|data)"',
    Format.JSON: r'\A\s*(?:\{\s*["}]|\[\s*[\[{\]]|"\{)',
    Format.GRAPHML: r"\A\s*<(?s:.*?)(?<=[<:])graphml\b",
    Format.MATPOWER: (
        r"^[ \t]*(?:function\b[^\n=]*=|\w+\.(?:baseMVA|bus|branch)[ \t]*=|baseMVA[ \t]*=)"
    ),
    Format.GML: r'(?:^|")[ \t]*graph\s*\[',
    # IC, SBASE and any REV. A branch list could begin so too, but would not go on with a
    # comment, with a quoted bus name after two titles, or with the "0 /" that ends a section.
    Format.RAW: (
        r"\A\s*(?:@!IC\b|(?:@!.*\n\s*)*+[01][ \t,]++[\d.]++(?:[ \t,]++\d\d\b[ \t,\d.]*+"
        r"(?:/|\n.*\n.*\n[ \t]*\d+[ \t,]+')|[ \t,\d.]*+(?:/[ \t]*PSS|(?s:.*?)^[ \t]*0[ \t]*/)))"
    ),
}
_BY_ENDING = {
    ".m": Format.MATPOWER,
    ".mat": Format.MAT_FILE,
    ".json": Format.JSON,
    ".raw": Format.RAW,
    ".rawx": Format.RAWX,
    ".graphml": Format.GRAPHML,
    ".gml": Format.GML,
    **dict.fromkeys((".uct", ".ucte", ".xiidm", ".iidm", ".dgs"), Format.POWSYBL),
}
_PICKLE = re.compile(
    rb"\x80[\x02-\x05]|\(dp\d+\r?\n|\(lp\d+\r?\n|c(?:copy_reg|pandapower)[\w.]*\r?\n"
)
_PACKED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!")


def read_grid(data: bytes, name: str, *, bus_table: tuple[bytes, str] | None = None) -> Grid:
    """The grid in a file's bytes. `bus_table` is the bytes and name of a branch list's bus table.

    Raises `InputError` for anything else. The file is only ever treated as data.
    """
    limits.check_size(len(data), name)
    found = recognise(data, name)
    if found is Format.BRANCH_LIST:
        from pmu_planner.formats.tables.branch_list import read_branch_list

        return read_branch_list(data, name, bus_table)
    if bus_table is not None:
        raise InputError(f"A bus table goes with a branch list, but {name} is {found.value}.")
    with collector_paused():
        return _reader(*_READERS[found])(data, name)


def recognise(data: bytes, name: str) -> Format:
    ending = PurePath(name).suffix.lower()
    if not data.strip():
        raise InputError(f"{name} is empty.")
    if _PICKLE.match(data) or ending in (".p", ".pkl", ".pickle"):
        raise InputError(
            f"{name} is a pickle, which can run code when opened. If you trust it, load it in "
            "Python and export JSON: pandapower.to_json(net, 'grid.json')."
        )
    if data.startswith(_PACKED):
        raise InputError(f"{name} is an archive: unpack it, and open the grid file inside.")
    if data.startswith(b"PK\x03\x04"):
        return _zip_format(data, name)
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        return Format.MAT_FILE
    if format_of(data):
        return Format.POWSYBL
    start = peek(data)
    for candidate, signature in _SIGNATURES.items():
        if re.search(signature, start, re.MULTILINE):
            is_study = candidate is Format.JSON and _is_study(data)
            return Format.STUDY if is_study else candidate
    return _BY_ENDING.get(ending, Format.BRANCH_LIST)


def _is_study(data: bytes) -> bool:
    from pmu_planner.formats.study import is_study

    return is_study(data)


def _zip_format(data: bytes, name: str) -> Format:
    from pmu_planner.formats.workbook import sheet_names

    if "[Content_Types].xml" not in limits.check_archive(data, name):
        return Format.ARCHIVE
    sheets = set(sheet_names(data, name))
    by_pandapower = "bus" in sheets and sheets & {"parameters", "dtypes", "ext_grid"}
    return Format.PANDAPOWER_EXCEL if by_pandapower else Format.BRANCH_LIST


def _reader(module: str, function: str) -> Callable[[bytes, str], Grid]:
    return getattr(import_module(f"pmu_planner.formats.{module}"), function)
