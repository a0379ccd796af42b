"""The sections of a RAW file, and where each version keeps the values that matter here."""

import re
from collections.abc import Mapping
from functools import cache

from pmu_planner.formats.psse.values import Quoted, number_in

VERSIONS = range(29, 37)

_SECTIONS = {
    "bus": VERSIONS,
    "load": VERSIONS,
    "fixed shunt": range(31, 37),
    "voltage droop": range(36, 37),
    "generator": VERSIONS,
    "rating set": range(36, 37),
    "branch": VERSIONS,
    "switching device": range(34, 37),
    "transformer": VERSIONS,
    "area": VERSIONS,
    "two-terminal DC": VERSIONS,
    "VSC DC": VERSIONS,
    "impedance correction": VERSIONS,
    "multi-terminal DC": VERSIONS,
    "multi-section line": VERSIONS,
    "zone": VERSIONS,
    "inter-area transfer": VERSIONS,
    "owner": VERSIONS,
    "FACTS": VERSIONS,
    "switched shunt": range(31, 37),
    "GNE": range(32, 37),
    "induction machine": range(33, 37),
    "load type": range(36, 37),
    "interface": range(36, 37),
    "interface element": range(36, 37),
    "substation": range(34, 37),
}


def numbered(stem: str, count: int) -> str:
    return " ".join(f"{stem}{number}" for number in range(1, count + 1))


# A mark after a name says what must stand there: "#" a whole number, "$" a name in quotes,
# "?" anything. Any other value is a number.
_RATINGS = numbered("RATE", 12)
_MACHINE = "MBASE ZR ZX RT XT GTAP STAT# RMPCT PT"
_LAYOUTS = {
    "header": {29: "IC SBASE REV"},
    "bus": {
        29: "I# NAME? BASKV IDE# GL BL AREA# ZONE# VM VA",
        31: "I# NAME? BASKV IDE# AREA# ZONE# OWNER# VM VA",
    },
    "load": {
        29: "I# ID? STAT# AREA# ZONE# PL QL IP IQ YP YQ OWNER? SCALE? INTRPT? DGENP DGENQ DGENF"
    },
    "fixed shunt": {29: "I# ID? STAT# GL BL"},
    "generator": {
        29: f"I# ID? PG QG QT QB VS IREG# {_MACHINE}",
        35: f"I# ID? PG QG QT QB VS IREG# NREG# {_MACHINE}",
    },
    "branch": {
        29: "I# J# CKT? R X B RATEA RATEB RATEC GI BI GJ BJ STAT#",
        34: f"I# J# CKT? R X B NAME$ {_RATINGS} GI BI GJ BJ STAT#",
        36: f"I# J# CKT? R X B NAME$ {_RATINGS} GI BI GJ BJ STAT# BP",
    },
    "switching device": {29: f"I# J# CKT? X {_RATINGS} STAT#", 36: "I# J# CKT? X RSETNAM$ STAT#"},
    "transformer": {29: "I# J# K# CKT? CW# CZ# CM# MAG1 MAG2 NMETR# NAME? STAT#"},
    "impedances": {29: "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"},
    "winding": {29: "WINDV NOMV ANG"},
    "area": {29: "I# ISW# PDES PTOL NAME?"},
    "two-terminal DC": {29: "ID? MDC# RDC SETVL VSCHD"},
    "converter": {29: "I# N ANMX ANMN RC XC EBAS TR TAP TMX TMN STP SETVL"},
    "VSC DC": {29: "ID? MDC# RDC"},
    "VSC converter": {
        29: "I# TYPE# MODE# DCSET ACSET ALOSS BLOSS MINLOSS SMAX IMAX PWF MAXQ MINQ IREG"
    },
    "impedance correction": {29: "I T1 F1 T2 F2 T3 F3 T4 F4 T5 F5"},
    "multi-terminal DC": {29: "ID? NCONV# NDCBS# NDCLN# MDC# VCONV? VCMOD? VCONVN?"},
    "multi-section line": {
        29: f"I# J# ID$ {numbered('DUM', 9)}",
        31: f"I# J# ID$ MET# {numbered('DUM', 9)}",
    },
    "zone": {29: "I# NAME?"},
    "inter-area transfer": {29: "ARFROM# ARTO# TRID? PTRAN"},
    "owner": {29: "I# NAME?"},
    "FACTS": {
        29: "ID? I# J# MODE# PDES QDES VSET SHMX TRMX? VTMN? VTMX? VSMX? IMX? LINX? RMPCT? OWNER? "
        "SET1? SET2? VSREF? IREG?"
    },
    "switched shunt": {
        29: "I# MODSW# VSWHI VSWLO SWREM# RMIDNT$ BINIT",
        30: "I# MODSW# VSWHI VSWLO SWREM# RMPCT RMIDNT$ BINIT",
        32: "I# MODSW# ADJM# STAT# VSWHI VSWLO SWREM# RMPCT RMIDNT? BINIT",
        35: "I# ID? MODSW# ADJM# STAT# VSWHI VSWLO SWREG# NREG# RMPCT RMIDNT? BINIT",
    },
    "GNE": {29: "NAME? MODEL$ NTERM# " + numbered("BUS", 99).replace(" ", "? ") + "?"},
    "induction machine": {
        29: "I# ID? STAT# SCODE# DCODE# AREA# ZONE# OWNER# TCODE# BCODE# MBASE RATEKV PCODE# PSET",
        36: "I# ID? STAT# SCODE# DCODE# AREA# ZONE# OWNER# NAME$ TCODE# BCODE# MBASE RATEKV PCODE# "
        "PSET",
    },
    "voltage droop": {29: "NAME$ STAT#"},
    "rating set": {29: "NAME$"},
    "load type": {29: "NAME$"},
    "interface": {29: "NAME$"},
    "interface element": {29: "NAME$"},
    "substation": {29: "IS# NAME? LATI LONG"},
    "node": {29: "NI# NAME? I# STAT#"},
    "breaker": {29: "NI# NJ# CKT? NAME? TYPE# STAT#"},
    "terminal": {29: "I# NI# TYPE? ID?"},
    "terminal of two": {29: "I# NI# TYPE? J# ID?"},
    "terminal of three": {29: "I# NI# TYPE? J# K# ID?"},
}
_MOST_VALUES = {
    "fixed shunt": 6,
    "area": 8,
    "zone": 5,
    "inter-area transfer": 5,
    "owner": 5,
    "substation": 8,
}
"""Short records, which a longer one from another section could otherwise pass for."""


def sections_of(version: int) -> list[str]:
    """In the order of the file."""
    sections = [section for section, versions in _SECTIONS.items() if version in versions]
    if "switched shunt" not in sections:
        sections.insert(sections.index("VSC DC") + 1, "switched shunt")
    return sections


@cache
def _fields(kind: str, version: int) -> list[str]:
    changes = _LAYOUTS.get(kind, {29: ""})
    return changes[max(since for since in changes if since <= version)].split()


def places_of(kind: str, version: int) -> Mapping[str, int]:
    return {field.rstrip("#$?"): at for at, field in enumerate(_fields(kind, version))}


def record_version(kind: str, version: int, values: list[str]) -> int:
    """The version whose layout a record has. Programs write those of 35 into files of 36."""
    if version < 36:
        return version
    if kind == "branch":
        # Version 36 has BP and then MET, 1 or 2, where version 35 has MET and then a length.
        return version if values[25:26] in (["1"], ["2"]) else 35
    renamed = kind in ("switching device", "induction machine")
    return 35 if renamed and _misfit(kind, version, values, False) else version


def misfit(kind: str, version: int, values: list[str], exact: bool) -> str | None:
    """Why these values are no record of this kind. If `exact`, 1.0 is no whole number."""
    return _misfit(kind, record_version(kind, version, values), values, exact)


def _misfit(kind: str, version: int, values: list[str], exact: bool) -> str | None:
    count = sum(map(bool, values))
    if count > _MOST_VALUES.get(kind, count):
        return f"it has {count} values"
    if kind in ("zone", "owner") and count > 2 and number_in(values[1]) is not None:
        return "it has more than a number and a name"
    for field, value in zip(_fields(kind, version), values, strict=False):
        if value and (wanted := _wanted(field[-1], value, exact)):
            return f"{field.rstrip('#$?')} should be {wanted}, not '{value[:20]}'"
    return None


def _wanted(mark: str, value: str, exact: bool) -> str | None:
    if mark == "?":
        return None
    number = None if isinstance(value, Quoted) else number_in(value)
    if mark == "$":
        return None if number is None else "a name in quotes"
    if number is None:
        return "a number"
    whole = re.fullmatch(r"[+-]?\d+", value) if exact else number.is_integer()
    return "a whole number" if mark == "#" and not whole else None
