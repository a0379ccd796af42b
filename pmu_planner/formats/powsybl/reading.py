"""From a file or an archive, through pypowsybl's importers, to a grid."""

import io
import logging
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.powsybl.archive import Member, pack, unpack
from pmu_planner.formats.powsybl.cgmes import CgmesFiles
from pmu_planner.formats.powsybl.dgs import DgsFile
from pmu_planner.formats.powsybl.network import grid_from_network
from pmu_planner.formats.powsybl.signatures import CGMES, DGS, XIIDM, format_of
from pmu_planner.formats.powsybl.survey import Source
from pmu_planner.formats.powsybl.xml_files import XiidmFile
from pmu_planner.formats.text import decode
from pmu_planner.model import Grid
from pmu_planner.wording import counted

_PARAMETERS = {
    "iidm.import.cgmes.post-processors": "cgmesGLImport",
    # Sorting files into subnetworks goes by their names and headers, and drops those that fit none.
    "iidm.import.cgmes.cgm-with-subnetworks": "false",
    "powerfactory.import.dgs.force-all-elmTerms-as-busbars": "true",
}
_READER = ThreadPoolExecutor(1)
"""pypowsybl can crash the process once the thread that loaded it has ended, so this one stays.

A read also takes many times its file's size in memory, so one runs at a time.
"""


def read_archive(data: bytes, name: str) -> Grid:
    files = [(format_of(file.data), file) for file in unpack(data, name)]
    models = [file for kind, file in files if kind]
    kinds = {kind for kind, _ in files if kind}
    others = [file for kind, file in files if not kind]
    if not models:
        raise InputError(f"{name} is an archive: unpack it, and open the grid file inside.")
    if len(models) > 1 and kinds != {CGMES}:
        names = listing((file.name for file in models), 4)
        raise InputError(f"{name} holds more than one grid, in {names}: open one of them.")
    for file in others:
        if re.search(r"(?i)(^|_)(EQ|TP|SSH)(_.*)?\.(xml|zip)$", file.name):
            raise InputError(f"{file.name} in {name} is damaged: it is not a CGMES file.")
    names = listing((file.name for file in others), 5)
    note = f"Left out {counted(len(others), 'file')} of another kind: {names}."
    return _read(kinds.pop(), models, name, [note] if others else [])


def read_model(data: bytes, name: str) -> Grid:
    if (kind := format_of(data)) is None:
        raise InputError(f"{name} does not begin as a UCTE, XIIDM or DGS text file does.")
    return _read(kind, [Member(name, data)], name, [])


def _read(kind: str, files: Sequence[Member], name: str, notes: list[str]) -> Grid:
    return _READER.submit(_convert, kind, files, name, notes).result()


def _convert(kind: str, files: Sequence[Member], name: str, notes: list[str]) -> Grid:
    library = _library(kind, name)
    source = _source(library, kind, files, name)
    source.survey.notes += notes
    try:
        buffer = io.BytesIO(pack(source.files))
        network = library.network.load_from_binary_buffer(buffer, _PARAMETERS)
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
    if kind == XIIDM:
        options = library.network.get_import_parameters(XIIDM)["possible_values"]
        known = re.findall(r"\w+", options["iidm.import.xml.included.extensions"])
        return XiidmFile(files[0], known)
    source = Source()
    text, notes = decode(files[0].data, files[0].name)
    source.files, source.survey.notes = [Member("grid.uct", text.encode())], list(notes)
    return source


def _complaint(error: Exception) -> str:
    """One line, without the names of Java's classes."""
    text = " ".join(re.sub(r"\b(?:[a-z]\w*\.)+\w+(?:Exception|Error)\b:?", "", str(error)).split())
    text = re.sub(r'For input string: (".*?")', r"\1 is not a valid number", text)
    return text[:300].rstrip(".") or "something that it refers to is missing or damaged"
