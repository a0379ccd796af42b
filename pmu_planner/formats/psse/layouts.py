"""The sections of a RAW file, and where each version keeps the values that matter here."""

VERSIONS = range(32, 36)

SECTIONS = {
    "bus": 32,
    "load": 32,
    "fixed shunt": 32,
    "generator": 32,
    "branch": 32,
    "switching device": 34,
    "transformer": 32,
    "area": 32,
    "two-terminal DC": 32,
    "VSC DC": 32,
    "impedance correction": 32,
    "multi-terminal DC": 32,
    "multi-section line": 32,
    "zone": 32,
    "inter-area transfer": 32,
    "owner": 32,
    "FACTS": 32,
    "switched shunt": 32,
    "GNE": 32,
    "induction machine": 33,
    "substation": 34,
}
"""In the order of the file, each with the first of `VERSIONS` that has it."""

_RATINGS = " ".join(f"RATE{number}" for number in range(1, 13))
_LOAD = "I ID STAT AREA ZONE PL QL IP IQ YP YQ"
_LAYOUTS = {
    "header": {32: "IC SBASE REV"},
    "bus": {32: "I NAME BASKV IDE AREA ZONE OWNER VM VA"},
    "load": {32: _LOAD, 34: f"{_LOAD} OWNER SCALE INTRPT DGENP DGENQ DGENF"},
    "fixed shunt": {32: "I ID STAT GL BL"},
    "generator": {
        32: "I ID PG QG QT QB VS IREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT",
        35: "I ID PG QG QT QB VS IREG NREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT",
    },
    "branch": {
        32: "I J CKT R X B RATEA RATEB RATEC GI BI GJ BJ STAT",
        34: f"I J CKT R X B NAME {_RATINGS} GI BI GJ BJ STAT",
    },
    "switching device": {34: f"I J CKT X {_RATINGS} STAT"},
    "transformer": {32: "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT"},
    "impedances": {32: "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"},
    "winding": {32: "WINDV NOMV ANG"},
    "area": {32: "I ISW PDES PTOL NAME"},
    "two-terminal DC": {32: "ID MDC RDC SETVL VSCHD"},
    "converter": {32: "I"},
    "VSC DC": {32: "ID MDC"},
    "VSC converter": {32: "I TYPE MODE DCSET ACSET"},
    "multi-terminal DC": {32: "ID NCONV NDCBS NDCLN MDC"},
    "FACTS": {32: "ID I J MODE PDES QDES"},
    "switched shunt": {
        32: "I MODSW ADJM STAT VSWHI VSWLO SWREM RMPCT RMIDNT BINIT",
        35: "I ID MODSW ADJM STAT VSWHI VSWLO SWREG NREG RMPCT RMIDNT BINIT",
    },
    "GNE": {32: "NAME MODEL NTERM"},
    "induction machine": {
        33: "I ID STAT SCODE DCODE AREA ZONE OWNER TCODE BCODE MBASE RATEKV PCODE PSET"
    },
    "substation": {34: "IS NAME LATI LONG"},
    "node": {34: "NI NAME I STAT"},
    "breaker": {34: "NI NJ CKT NAME TYPE STAT"},
    "terminal": {34: "I NI TYPE"},
}


def layouts_of(version: int) -> dict[str, dict[str, int]]:
    """For each kind of record, the place of each value."""
    return {
        kind: {field: at for at, field in enumerate(fields.split())}
        for kind, changes in _LAYOUTS.items()
        for since, fields in changes.items()
        if since <= version
    }
