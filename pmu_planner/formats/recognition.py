"""Recognises a file's format, by its content first, and hands it to the right reader.

Each reader is imported only when it is needed, which keeps the command line quick to start.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from enum import Enum
from importlib import import_module
from itertools import compress
from pathlib import PurePath

from pmu_planner.collector import collector_paused
from pmu_planner.errors import InputError, listing
from pmu_planner.formats import foreign, limits
from pmu_planner.formats.packing import ZIP_MARK, Member, unpack
from pmu_planner.formats.powsybl.signatures import CGMES, format_of
from pmu_planner.formats.text import peek
from pmu_planner.model import Grid
from pmu_planner.wording import counted

FILE_TYPES = (
    *("m", "mat", "json", "xlsx", "raw", "rawx", "graphml", "gml", "csv", "tsv", "txt"),
    *("zip", "xml", "uct", "ucte", "xiidm", "iidm", "jiidm", "biidm", "dgs"),
    *("cdf", "cf", "g6", "s6", "gz", "bz2", "xz", "zst", "tar", "tgz"),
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
    GRAPH6 = "a graph6 or sparse6 file"
    CDF = "a Common Data Format file"
    POWSYBL = "a CGMES, UCTE, IIDM or DGS file"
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
    Format.GRAPH6: ("graphs.graph6", "read_graph6"),
    Format.CDF: ("cdf", "read_cdf"),
    Format.POWSYBL: ("powsybl.reading", "read_model"),
}
_SIGNATURES = {
    Format.RAWX: r'\A\s*\{(?>(?s:.*?)"network"\s*:\s*\{)(?=(?s:.*?)"fields"\s*:\s*\[)',
    Format.JSON: r'\A\s*(?:\{\s*["}]|\[\s*[\[{\]]|"\{)',
    Format.GRAPHML: r"\A\s*<(?s:.*?)(?<=[<:])graphml\b",
    Format.CDF: r"(?i)^[ \t]*BUS DATA FOLLOWS",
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
    **dict.fromkeys((".jiidm", ".biidm"), Format.POWSYBL),
    **dict.fromkeys((".g6", ".s6", ".graph6", ".sparse6"), Format.GRAPH6),
    **dict.fromkeys((".cdf", ".cf"), Format.CDF),
}
_PICKLE = re.compile(
    rb"\x80[\x02-\x05]|\(dp\d+\r?\n|\(lp\d+\r?\n|c(?:copy_reg|pandapower)[\w.]*\r?\n"
)
_CGMES_PART = re.compile(r"(?i)(^|_)(EQ|TP|SSH)(_.*)?\.(xml|zip)$")
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx")


def read_grid(data: bytes, name: str, *, bus_table: tuple[bytes, str] | None = None) -> Grid:
    """The grid in a file's bytes. `bus_table` is the bytes and name of a branch list's bus table.

    Either may be compressed. Raises `InputError` for anything else. A file is only ever
    treated as data.
    """
    limits.check_size(len(data), name)
    grid = _read_files(data, name, bus_table)
    # A study knows the file that its grid came from.
    return grid if grid.facts.file else grid.read_from(PurePath(name).name)


def _read_files(data: bytes, name: str, bus_table: tuple[bytes, str] | None) -> Grid:
    files = unpack(data, name)
    if len(files) == 1:
        return _read_file(*files[0], bus_table)
    chosen = _grid_files(files, name)
    if len(chosen) == 1:
        grid = _read_file(*chosen[0], bus_table)
    else:
        from pmu_planner.formats.powsybl.reading import read_cgmes

        _check_no_table(bus_table, name, "a CGMES model")
        with collector_paused():
            grid = read_cgmes(chosen, name)
    if not (others := sorted(file.name for file in set(files) - set(chosen))):
        return grid
    note = f"Left out {counted(len(others), 'file')} of another kind: {listing(others, 5)}."
    return replace(grid, notes=(*grid.notes, note))


def _grid_files(files: list[Member], name: str) -> list[Member]:
    """Of an archive's files, the one that holds a grid, or all those of a CGMES model."""
    kinds = [format_of(file.data) for file in files]
    if set(kinds) - {None} == {CGMES}:
        for file, kind in zip(files, kinds, strict=True):
            if not kind and _CGMES_PART.search(file.name):
                raise InputError(f"{file.name} in {name} is damaged: it is not a CGMES file.")
        return list(compress(files, kinds))
    # Any text could be a branch list, so a table counts only where nothing else does.
    chosen = (
        list(compress(files, kinds))
        or list(filter(_is_grid_but_no_table, files))
        or [file for file in files if file.name.lower().endswith(_TABLE_ENDINGS)]
    )
    # Of a study, only the grid would open.
    if len(chosen) == 1 and not _is_study(chosen[0].data):
        return chosen
    names = listing((file.name for file in chosen or files), 4)
    if len(chosen) > 1:
        raise InputError(
            f"{name} may hold more than one grid, in {names}: unpack it, and open one."
        )
    for file in files:
        if other := foreign.by_ending(PurePath(file.name).suffix.lower()):
            raise InputError(other.refusal(f"{file.name} in {name}"))
    raise InputError(f"{name} holds {names}: unpack it, and open the grid file or the study.")


def _is_grid_but_no_table(file: Member) -> bool:
    try:
        return recognise(*file) is not Format.BRANCH_LIST
    except InputError:
        return False


def _read_file(data: bytes, name: str, bus_table: tuple[bytes, str] | None) -> Grid:
    found = recognise(data, name)
    if found is Format.BRANCH_LIST:
        from pmu_planner.formats.tables.branch_list import read_branch_list

        return read_branch_list(data, name, bus_table)
    _check_no_table(bus_table, name, found.value)
    with collector_paused():
        return _reader(*_READERS[found])(data, name)


def _check_no_table(bus_table: object, name: str, kind: str) -> None:
    if bus_table is not None:
        raise InputError(f"A bus table goes with a branch list, but {name} is {kind}.")


def recognise(data: bytes, name: str) -> Format:
    """The format of a file that is not packed. Raises `InputError` for one that is not read."""
    ending = PurePath(name).suffix.lower()
    if not data.strip():
        raise InputError(f"{name} is empty.")
    if _PICKLE.match(data) or ending in (".p", ".pkl", ".pickle"):
        raise InputError(
            f"{name} is a pickle, which can run code when opened. If you trust it, load it in "
            "Python and export JSON: pandapower.to_json(net, 'grid.json')."
        )
    if data.startswith(ZIP_MARK):
        return _workbook_format(data, name)
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        return Format.MAT_FILE
    if format_of(data):
        return Format.POWSYBL
    start = peek(data)
    for candidate, signature in _SIGNATURES.items():
        if re.search(signature, start, re.MULTILINE):
            is_study = candidate is Format.JSON and _is_study(data)
            return Format.STUDY if is_study else candidate
    if other := foreign.by_content(data, start) or foreign.by_ending(ending):
        raise InputError(other.refusal(name))
    if _is_graph6(start):
        return Format.GRAPH6
    return _BY_ENDING.get(ending, Format.BRANCH_LIST)


def _is_study(data: bytes) -> bool:
    from pmu_planner.formats.study import is_study

    return is_study(data)


def _is_graph6(start: str) -> bool:
    from pmu_planner.formats.graphs.graph6 import is_graph6

    return is_graph6(start)


def _workbook_format(data: bytes, name: str) -> Format:
    from pmu_planner.formats.workbook import sheet_names

    sheets = set(sheet_names(data, name))
    by_pandapower = "bus" in sheets and sheets & {"parameters", "dtypes", "ext_grid"}
    return Format.PANDAPOWER_EXCEL if by_pandapower else Format.BRANCH_LIST


def _reader(module: str, function: str) -> Callable[[bytes, str], Grid]:
    return getattr(import_module(f"pmu_planner.formats.{module}"), function)
