"""How each of pypowsybl's formats begins. Knowing them needs no pypowsybl."""

import re

from pmu_planner.formats.text import peek

CGMES, UCTE, XIIDM, DGS = "CGMES", "UCTE", "XIIDM", "PowerFactory DGS"
JIIDM, BIIDM = "JIIDM", "BIIDM"

SIGNATURES = {
    CGMES: r"\A\s*<(?s:.*?)(?<=[<:])RDF\b[^<>]*iec\.ch/TC57",
    XIIDM: r"\A\s*<(?s:.*?)(?<=[<:])network\b[^<>]*/schema/iidm/",
    JIIDM: r'\A\s*\{(?=(?s:.*?)"caseDate"\s*:)(?s:.*?)"forecastDistance"\s*:',
    UCTE: r"\A\s*##(?s:.*?)^##Z[ \t]*\w\w|\A\s*##C[ \t]*\d{4}\.\d\d\.\d\d",
    DGS: r"^\$\$\w+;F?ID\(",
}


def format_of(data: bytes) -> str | None:
    if data.startswith(b"Binary IIDM"):
        return BIIDM
    start = peek(data)
    found = (kind for kind, mark in SIGNATURES.items() if re.search(mark, start, re.MULTILINE))
    return next(found, None)
