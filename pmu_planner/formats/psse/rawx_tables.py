"""The tables of a RAWX file, and which of their columns hold the values of a RAW record."""

import re
from typing import NamedTuple

from pmu_planner.formats.psse.layouts import numbered


class Table(NamedTuple):
    section: str
    records: tuple[str, ...]
    """For each record that a row holds: "FIELD=column", or "FIELD" where the names agree."""
    required: str
    unused: str = ""
    """A pattern for the other columns that PSS/E writes. The graph needs none of them."""

    def columns(self, record: int) -> dict[str, str]:
        pairs = (word.partition("=") for word in self.records[record].split())
        return {field: column or field.lower().replace("-", "_") for field, _, column in pairs}

    def knows(self, column: str) -> bool:
        used = any(column in self.columns(at).values() for at in range(len(self.records)))
        return used or re.fullmatch(f"{_COMMON}|{self.unused}", column) is not None


_COMMON = r"name|area|zone|owner|[of]\d|n?met|nstat|rate\d+|rsetnam|rmpct\d?|nreg\d?"
_ENDS = "I=ibus J=jbus"
_IMPEDANCES = "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"

TABLES = {
    "caseid": Table("header", ("IC SBASE REV",), "", r"xfrrat|nxfrat|basfrq|title\d"),
    "bus": Table("bus", ("I=ibus NAME BASKV IDE AREA VM VA",), "ibus", "[ne]v(hi|lo)"),
    "load": Table(
        "load",
        ("I=ibus ID=loadid STAT PL QL IP IQ YP YQ DGENP DGENQ DGENF=dgenm",),
        "ibus",
        "scale|intrpt|loadtype",
    ),
    "fixshunt": Table("fixed shunt", ("I=ibus ID=shntid STAT GL BL",), "ibus"),
    "generator": Table(
        "generator",
        ("I=ibus ID=machid PG QG VS IREG MBASE STAT PT",),
        "ibus",
        "q[tb]|z[rx]|[rx]t|gtap|pb|baslod|wmod|wpf|droopname",
    ),
    "acline": Table(
        "branch", (f"{_ENDS} CKT R=rpu X=xpu B=bpu NAME GI BI GJ BJ STAT BP",), "ibus jbus", "len"
    ),
    "sysswd": Table("switching device", (f"{_ENDS} CKT STAT",), "ibus jbus", "xpu|stype"),
    "transformer": Table(
        "transformer",
        (
            f"{_ENDS} K=kbus CKT CW CZ CM MAG1 MAG2 NAME STAT",
            _IMPEDANCES,
            *(f"WINDV=windv{n} NOMV=nomv{n} ANG=ang{n}" for n in (1, 2, 3)),
        ),
        "ibus jbus",
        r"vecgrp|zcod|wdg\drate\d+|(cod|cont|node|[rv]m[ai]|ntp|tab|c[rx]|cnxa)\d",
    ),
    "area": Table("area", ("I=iarea NAME=arname",), "iarea", "isw|pdes|ptol"),
    "twotermdc": Table(
        "two-terminal DC",
        (
            "ID=name MDC RDC SETVL VSCHD",
            *(f"I=ip{end} ANMX=anmx{end} ANMN=anmn{end}" for end in "ri"),
        ),
        "ipr ipi",
        "vcmod|rcomp|delti|dcvmin|ccc(itmx|acc)"
        "|(nb|[rx]c|ebas|tr|tap|tm[xn]|stp|i[cftd]|nd|xcap)[ri]",
    ),
    "vscdc": Table(
        "VSC DC",
        (
            "ID=name MDC",
            *(
                f"I=ibus{n} TYPE=type{n} MODE=mode{n} DCSET=dcset{n} ACSET=acset{n} IREG=vsreg{n}"
                for n in (1, 2)
            ),
        ),
        "ibus1 ibus2",
        r"rdc|([ab]loss|minloss|[si]max|pwf|m(ax|in)q|remot)\d",
    ),
    "impcor": Table("impedance correction", ("I=itable",), "", "tap|refact|imfact"),
    "ntermdc": Table(
        "multi-terminal DC", ("ID=name NCONV MDC VCONV VCONVN",), "name", "ndcbs|ndcln|vcmod"
    ),
    "ntermdcconv": Table(
        "converter",
        ("ID=name I=ib ANMX=angmx ANMN=angmn SETVL",),
        "name ib",
        "nbrdg|n|[rx]c|ebas|tr|tap|tpm[xn]|tstp|dcpf|marg|cnvcod",
    ),
    "msline": Table("multi-section line", (f"{_ENDS} {numbered('DUM', 9)}",), "ibus jbus", "mslid"),
    "facts": Table(
        "FACTS",
        (f"ID=name {_ENDS} MODE PDES QDES VSET SHMX IREG=fcreg",),
        "ibus",
        r"(tr|vt|vs|i)mx|vtmn|linx|set\d|vsref|remot|mname",
    ),
    "swshunt": Table(
        "switched shunt",
        ("I=ibus ID=shntid STAT BINIT",),
        "ibus",
        r"modsw|adjm|vsw(hi|lo)|swre[gm]|rmidnt|[snb]\d",
    ),
    "gne": Table(
        "GNE",
        (f"NTERM {numbered('BUS', 99)}",),
        "bus1",
        r"model|stat|n(real|intg|char)|(real|intg|char)\d+",
    ),
    "indmach": Table(
        "induction machine",
        ("I=ibus ID=imid STAT PSET",),
        "ibus",
        r"[sdtb]c(ode)?|mbase|ratekv|pcode|[habde](const)?|[rx][am\d]|(s?e|ia)\d|xamult",
    ),
    "sub": Table("substation", ("IS=isub NAME LATI LONG",), "isub", "srg"),
    "subnode": Table("node", ("IS=isub NI=inode I=ibus STAT",), "isub inode ibus", "vm|va"),
    "subswd": Table(
        "breaker", ("IS=isub NI=inode NJ=jnode STAT",), "isub inode jnode", "swdid|type|xpu"
    ),
    "subterm": Table(
        "terminal", (f"IS=isub NI=inode TYPE ID=eqid {_ENDS} K=kbus",), "isub inode type ibus"
    ),
}

IRRELEVANT = {
    *("general", "gauss", "newton", "adjust", "tysl", "solver", "rating"),
    *("zone", "owner", "iatrans", "iatransfer", "ntermdcbus", "ntermdclink"),
    *("timeseries", "harmonics"),
    *("swdratnam", "swdratset", "voltagedroop", "loadtype", "interface", "itfelmt"),
}
"""Solution settings, bookkeeping, the DC side of converters, and other kinds of study."""
