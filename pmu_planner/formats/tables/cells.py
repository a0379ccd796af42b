"""Yes or no, and bus ids, as people type them and spreadsheets save them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.sheets import DATE, is_error_value

_YES = {"1", "true", "t", "yes", "y", "x", "on", "✓", "wahr", "ja", "vrai", "oui", "si", "sí"}
_YES |= {"✔", "☑", "sì", "sim", "vero", "verdadero"}
_NO = {"0", "false", "f", "no", "n", "off", "falsch", "nein", "faux", "non", "falso"}
_NO |= {"✗", "✘", "☐", "não", "nee"}
_MISSING = {"", "-", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"}

_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_SCIENTIFIC = re.compile(r"\d([.,]\d{1,30})?e[+-]\d{1,2}", re.I)


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def is_yes(text: str) -> bool:
    return (whole_number(text) or text.casefold()) in _YES


def is_no(text: str) -> bool:
    return (whole_number(text) or text.casefold()) in _NO


def read_flag(text: str, what: str) -> bool | None:
    """Yes, no, or `None` for an empty cell."""
    if is_missing(text):
        return None
    if is_yes(text) or is_no(text):
        return is_yes(text)
    raise InputError(f"{what} is '{text}': write yes or no, or 1 or 0.")


def plain_id(cell: str) -> str:
    """A cell without the marks that keep it text in a spreadsheet: '007 and ="007"."""
    if cell.startswith(DATE):
        raise InputError(
            f"Excel has turned a bus into the date {cell.removeprefix(DATE)}. "
            "Format the column as text and type it again."
        )
    if is_error_value(cell):
        raise InputError(f"'{cell}' is a spreadsheet's error, not a bus.")
    if cell.startswith('="') and cell.endswith('"') and len(cell) > 3:
        return cell[2:-1]
    return unprotect(cell)


def plain_name(cell: str, what: str) -> str:
    """The same for a name that the planner chooses."""
    if cell.startswith(DATE) or is_error_value(cell):
        raise InputError(
            f"the {what} is '{cell.removeprefix(DATE)}', a spreadsheet's date or error. "
            "Format the column as text and type it again."
        )
    return plain_id(cell)


def whole_number(text: str) -> str | None:
    """The digits of a whole number that was saved as a fraction: 12.0, 12,00 or 1.2000e+01."""
    if whole := _WHOLE.fullmatch(text):
        return whole[1]
    if _SCIENTIFIC.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        if number == int(number):
            return str(int(number))
    return None


def without_grouping(text: str) -> str | None:
    """The digits of what may be a whole number with thousands separators."""
    grouped = re.fullmatch(r"[1-9]\d{0,2}([., '\u2019\xa0\u202f])\d{3}(\1\d{3})*", text)
    return text.replace(grouped[1], "") if grouped else None


def one_spelling(name: str) -> str:
    """Without the differences that no screen shows: how accents, spaces and digits are coded."""
    form: Literal["NFKC", "NFC"] = "NFKC" if name.isdecimal() else "NFC"
    return unicodedata.normalize(form, name).replace("\xa0", " ")


def lookalikes(names: Iterable[str]) -> list[str]:
    """Each group of names that may be slips for one another, such as "'North' / 'north.'"."""
    groups = defaultdict(list)
    for name in names:
        letters = "".join(unicodedata.normalize("NFKC", name).casefold().split())
        groups[letters.lstrip("0").rstrip(".")].append(f"'{name}'")
    return [" / ".join(group) for group in groups.values() if len(group) > 1]
