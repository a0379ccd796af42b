"""The columns of DGS that the importer passes over, or demands although exports leave them out."""

from pmu_planner.errors import InputError
from pmu_planner.formats.powsybl.dgs_tables import CLASS, LINE, Row, number_in

_MACHINES = ("ElmSym", "ElmGenstat", "ElmAsm")
_COUNTS = {"ElmLne": "nlnum", "ElmTr2": "ntnum", "ElmTr3": "nt3nm"} | dict.fromkeys(
    _MACHINES, "ngnum"
)
"""The column that says how many equal elements in parallel a row stands for."""
_SCALED = ("ElmLod", "ElmGenstat")
_SWITCHES = ("StaSwitch", "ElmCoup")
_DEFAULTS = {
    "ElmTerm": {"iUsage(i)": "0"},
    "ElmTr2": {"nntap(i)": "0"},
    "TypTr2": dict.fromkeys(
        ("pcutr(r)", "curmg(r)", "pfe(r)", "tap_side(i)", "nntap0(i)", "ntpmn(i)", "ntpmx(i)"), "0"
    ),
    "ElmShnt": {"ncapa(i)": "1", "ncapx(i)": "1"},
    **{kind: {"pgini(r)": "0", "qgini(r)": "0", "usetp(r)": "1"} for kind in _MACHINES},
}
_REACTOR, _CAPACITOR = "1", "2"


def check_states(row: Row, name: str) -> None:
    """The importer would take a switch without a state as open, and an odd `outserv` as 0."""
    if row.get("outserv", "") not in ("", "0", "1"):
        raise _fault(row, name, f"outserv should be 0 or 1, not '{row['outserv'][:20]}'")
    if row[CLASS] in _SWITCHES and (row.get("on_off") or row.get("isclosed")) not in ("0", "1"):
        raise _fault(row, name, "this switch needs its state, 0 or 1, in the column on_off")


def count_of(row: Row, name: str) -> int:
    column = _COUNTS.get(row[CLASS], "")
    if not row.get(column):
        return 1
    count = number_in(row, column)
    if count is None or count < 1 or not count.is_integer():
        raise _fault(row, name, f"{column} should be 1 or more, not '{row[column][:20]}'")
    return int(count)


def scale_of(row: Row) -> float:
    """The factor on the power of a load or a machine. A motor draws what its row gives."""
    # The importer prefers a generator's actual power, which is scaled already.
    scale = number_in(row, "scale0") if row[CLASS] in _SCALED and not row.get("pgini_a") else None
    sign = -1 if row[CLASS] == "ElmSym" and row.get("i_mot") == "1" else 1
    return sign * (1 if scale is None else scale)


def for_importer(row: Row) -> dict[str, str]:
    """By heading, the cells that make the row one element, with all that the importer demands."""
    defaults = _DEFAULTS.get(row[CLASS], {})
    cells = {key: value for key, value in defaults.items() if not row.get(key.partition("(")[0])}
    if "loc_name" not in row:
        cells["loc_name(a:40)"] = row[CLASS]
    if (count := _COUNTS.get(row[CLASS], "")) in row:
        cells[f"{count}(i)"] = "1"
    if row[CLASS] in _SCALED and "scale0" in row:
        cells["scale0(r)"] = "1"
    return cells


def as_capacitor(shunt: Row, terminal: Row) -> dict[str, str] | None:
    """The cells that the importer needs of a shunt. `None` if the row does not give its size.

    Exports give a step's rating in Mvar. The importer wants its susceptance, and knows no filters.
    """
    kind = shunt.get("shtype")
    if kind == _REACTOR and number_in(shunt, "xrea"):
        return {}
    if kind == _CAPACITOR and number_in(shunt, "bcap"):
        return {"gparac(r)": shunt.get("gparac") or "0"}
    ratings = ("qrean", "qcapn", "qtotn") if kind == _REACTOR else ("qcapn", "qtotn")
    if kind not in (_CAPACITOR, _REACTOR):
        ratings = ratings[::-1]  # A filter's rating includes its reactor.
    given = [mvar for column in ratings if (mvar := number_in(shunt, column)) is not None]
    kv = number_in(shunt, "ushnm") or number_in(terminal, "uknom")
    if not (given and kv):
        return None
    microsiemens = next(filter(None, given), 0) / kv / kv * (-1e6 if kind == _REACTOR else 1e6)
    return capacitor(microsiemens)


def capacitor(microsiemens: float) -> dict[str, str]:
    return {"shtype(i)": _CAPACITOR, "bcap(r)": f"{microsiemens:.9f}", "gparac(r)": "0"}


def _fault(row: Row, name: str, cause: str) -> InputError:
    return InputError(f"{name}, line {row[LINE]}: {cause}.")
