"""Formats that are recognised but not read, each with the way to one that is."""

import re
from typing import NamedTuple


class Foreign(NamedTuple):
    kind: str
    remedy: str
    endings: tuple[str, ...]
    text: str = ""
    """A pattern for a line that only this format has."""
    marks: tuple[bytes, ...] = ()
    """How a binary file begins."""
    reading: str = "read"

    def refusal(self, name: str) -> str:
        return f"{name} is {self.kind}, which PMU Planner does not {self.reading}. {self.remedy}"


_FROM_PSLF = "In PSLF, export the case as a PSS/E RAW file, and open that."
_FORMATS = (
    Foreign("a PSLF case", _FROM_PSLF, (".epc",), r"^[ \t]*(?:bus|branch) data[ \t]*\[[ \t\d]*\]"),
    Foreign(
        "a saved case of PSS/E",
        "In PSS/E, save it as a RAW or RAWX file (power flow raw data), and open that.",
        (),
        marks=(b"FuP_pHyS",),
    ),
    Foreign(
        "a saved case of PSLF or PSS/E",
        "In that program, export the case as a PSS/E RAW file, and open that.",
        (".sav",),
    ),
    Foreign(
        "a list of contingencies",
        "Open its grid first. Then add this file as its contingencies.",
        (".con",),
        r"^[ \t]*(?:open|trip|disconnect)[ \t]+(?:branch|line)[ \t]+from[ \t]+bus[ \t]",
        reading="open as a grid",
    ),
    Foreign(
        "a PowerWorld file",
        "In PowerWorld Simulator, export it by Save Case As to a PSS/E (PTI) RAW file.",
        (".pwb", ".aux", ".pwd"),
        r"^[ \t]*DATA\b[ \t\w]*\(\s*\w+\s*,\s*\[|^[ \t]*(?:Bus|Branch)[ \t]*\([^(){}]*\)\s*\{",
    ),
    Foreign(
        "an OpenDSS script",
        "Export it as pandapower JSON: install OpenDSSDirect.py, import from_opendss from "
        "pandapower.converter.opendss, and run pandapower.to_json(from_opendss('Master.dss'), "
        "'grid.json'). Or write its lines and transformers as a branch list in CSV.",
        (".dss",),
        r"""^[ \t]*new[ \t]+(?:object[ \t]*=[ \t]*)?["']?(?:circuit|line\w*|transformer)\.\w"""
        r"""|^[ \t]*(?:redirect|compile)[ \t]+\S.*\.dss\b""",
    ),
    Foreign(
        "a PowerFactory project",
        "In PowerFactory, export it as a DGS text file of version 5.0, and open that.",
        (".pfd",),
    ),
    Foreign(
        "a 7z or RAR archive",
        "Unpack it, and open the grid file inside.",
        (),
        marks=(b"7z\xbc\xaf", b"Rar!\x1a"),
    ),
)


def by_content(data: bytes, start: str) -> Foreign | None:
    """`start` is the beginning of the file as text."""
    flags = re.MULTILINE | re.IGNORECASE
    for one in _FORMATS:
        if data.startswith(one.marks) or (one.text and re.search(one.text, start, flags)):
            return one
    return None


def by_ending(ending: str) -> Foreign | None:
    return next((one for one in _FORMATS if ending in one.endings), None)
