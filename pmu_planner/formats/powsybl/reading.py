"""From a file or an archive, through pypowsybl's importers, to a grid."""

import logging
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats.packing import Member
from pmu_planner.formats.powsybl.cgmes import CgmesFiles
from pmu_planner.formats.powsybl.dgs import DgsFile
from pmu_planner.formats.powsybl.iidm import BiidmFile, JiidmFile, XiidmFile
from pmu_planner.formats.powsybl.network import grid_from_network
from pmu_planner.formats.powsybl.signatures import BIIDM, CGMES, DGS, JIIDM, XIIDM, format_of
from pmu_planner.formats.powsybl.survey import Source
from pmu_planner.formats.text import decode
from pmu_planner.model import Grid

_READER = ThreadPoolExecutor(1)
"""pypowsybl can crash the process once the thread that loaded it has ended, so this one stays.

A read also takes many times its file's size in memory, so one runs at a time.
"""


def read_model(data: bytes, name: str) -> Grid:
    if (kind := format_of(data)) is None:
        raise InputError(f"{name} does not begin as a UCTE, IIDM or DGS text file does.")
    return _READER.submit(_convert, kind, [Member(data, name)], name).result()


def read_cgmes(files: Sequence[Member], name: str) -> Grid:
    return _READER.submit(_convert, CGMES, files, name).result()


def _convert(kind: str, files: Sequence[Member], name: str) -> Grid:
    library = _library(kind, name)
    source = _source(library, kind, files, name)
    try:
        network = source.load(library)
        source.compare_with(network)
        return grid_from_network(network, name, kind, source.survey)
    except (library.PyPowsyblError, UnicodeError) as error:
        complaint = source.explain(_complaint(error))
        raise InputError(f"{name} cannot be read as {kind}: {complaint}.") from None


def _library(kind: str, name: str) -> Any:
    # On import it warns of optional parts that are not used here.
    if not (logger := logging.getLogger("powsybl")).handlers:
        logger.addHandler(logging.NullHandler())
    try:
        import pypowsybl
    except ImportError:
        raise InputError(
            f"{name} is in the {kind} format, which needs the extra pmu-planner[powsybl]. "
            'In the folder of PMU Planner, run: pip install ".[powsybl]"'
        ) from None
    return pypowsybl


def _source(library: Any, kind: str, files: Sequence[Member], name: str) -> Source:
    if kind == CGMES:
        return CgmesFiles(files, name)
    if kind == DGS:
        return DgsFile(files[0])
    if kind == BIIDM:
        return BiidmFile(files[0])
    if kind in (XIIDM, JIIDM):
        options = library.network.get_import_parameters(XIIDM)["possible_values"]
        known = re.findall(r"\w+", options["iidm.import.xml.included.extensions"])
        return (XiidmFile if kind == XIIDM else JiidmFile)(files[0], known)
    source = Source()
    text, notes = decode(files[0].data, files[0].name)
    source.files, source.survey.notes = [Member(text.encode(), "grid.uct")], list(notes)
    return source


def _complaint(error: Exception) -> str:
    """One line, without the names of Java's classes."""
    text = " ".join(re.sub(r"\b(?:[a-z]\w*\.)+\w+(?:Exception|Error)\b:?", "", str(error)).split())
    text = re.sub(r'For input string: (".*?")', r"\1 is not a valid number", text)
    return text[:300].rstrip(".") or "something that it refers to is missing or damaged"
