"""Amounts of money as people write them: €15.000, $15,000, EUR 15 000, 15'000.- and 15k."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.tables.numbers import NumberColumn, ungapped
from pmu_planner.formats.tables.sheets import WORKBOOK

_THREE_DECIMALS = "BHD IQD JOD KWD LYD OMR TND"
_CODES = (
    "AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK DZD EGP EUR GBP HKD HUF IDR ILS INR IRR "
    "ISK JPY KES KRW KZT MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN QAR RON RSD RUB SAR SEK SGD THB "
    f"TRY TWD UAH USD VND ZAR {_THREE_DECIMALS}"
)
_SIGNS = {
    "EUR": "€ euro euros",
    "GBP": "£",
    "USD": "us$ $us",
    "CAD": "c$ ca$",
    "AUD": "a$ au$",
    "NZD": "nz$",
    "BRL": "r$",
    "CHF": "fr sfr",
    "CNY": "rmb 元",
    "INR": "₹ rs",
    "KRW": "₩",
    "PLN": "zł",
    "CZK": "kč",
    "RUB": "₽",
    "TRY": "₺",
    "$": "$ dollar dollars",
    "¥": "¥",
    "kr": "kr",
}
_CURRENCIES = {code.lower(): code for code in _CODES.split()}
_CURRENCIES |= {sign: code for code, signs in _SIGNS.items() for sign in signs.split()}
_SHARED_SIGNS = {
    "$": {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP"},
    "¥": {"JPY", "CNY"},
    "kr": {"DKK", "ISK", "NOK", "SEK"},
}
_FACTORS = dict.fromkeys(("k", "tsd", "thousand"), 1000)
_FACTORS |= dict.fromkeys(("m", "mn", "mio", "mln", "million"), 1_000_000)

_CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))
_AMOUNT = re.compile(
    rf"(?P<sign>[+-]?)(?:(?P<before>{_CURRENCY})\.?\s*)?"
    r"(?P<digits>[+-]?[.,]?\d[\d.,]*?(?:e[+-]?\d+)?|-)(?P<dash>[.,][-\u2013\u2014]{1,2})?"
    rf"(?:\s*(?P<factor>{'|'.join(_FACTORS)})\.?)?(?:\s*(?P<after>{_CURRENCY})\.?)?",
    re.I,
)
_LONGEST = 60


class _Amount(NamedTuple):
    digits: str
    currencies: frozenset[str] = frozenset()
    factor: int = 1
    is_whole: bool = False
    """It ends in a dash for no cents: 15.000,-"""


class MoneyColumn(NumberColumn):
    """`currencies` are those that the column's heading, or its table, names."""

    def __init__(
        self, cells: Collection[str], delimiter: str, currencies: Iterable[str] = ()
    ) -> None:
        super().__init__(cells, delimiter, large=True)
        # 15.000 where semicolons imply a decimal comma, or "15,000" where commas imply a point.
        foreign = {";": r"\.", ",": ","}.get(delimiter)
        rounded = (re.fullmatch(rf"\d{{2,3}}{foreign}\d00", self.digits(cell)) for cell in cells)
        self._is_grouped = bool(foreign) and not self.marks and any(rounded)
        self.assumed: dict[str, float] = {}
        """The cells whose mark was taken for a thousands separator on those grounds."""
        self.currencies = set(currencies).union(*(_amount(cell).currencies for cell in cells))

    def digits(self, text: str) -> str:
        return _amount(text).digits

    def read(self, text: str, what: str) -> float | None:
        number = super().read(text, what)
        return number and float(Decimal(repr(number)) * _amount(text).factor)

    def is_fraction(self, digits: str, text: str) -> bool | None:
        amount, mark, padded = _amount(text), digits[-4], digits.endswith("0")
        usual = super().is_fraction(digits, text)
        if amount.is_whole:
            return False
        if amount.factor > 1:
            # Thousands and millions do have three decimals: $1.125M.
            return usual if self.marks or not padded else None
        has_cents = bool(self.currencies) and self.currencies.isdisjoint(_THREE_DECIMALS.split())
        if has_cents and (amount.currencies or padded):
            # Dollars and euros have no three decimals, unless this column shows that they do.
            if mark not in self.marks:
                return False
            return None if amount.currencies else usual
        if usual and not self.marks and (padded or (has_cents and self._delimiter != WORKBOOK)):
            return None
        if usual is None and self._is_grouped and mark == ("." if self._delimiter == ";" else ","):
            self.assumed[text] = float(digits.replace(mark, ""))
            return False
        return usual


def typed_amount(text: str, what: str) -> float | None:
    """One amount in a field or a flag, where "1,500" is how we write 1500 ourselves."""
    text = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        text = text.replace(",", "")
    return MoneyColumn([text], ",").read(text, what)


def currencies_in(text: str) -> set[str]:
    """Those that a heading or a cell's format names, as "Cost (€)" and "cost_usd" do."""
    plain = re.sub(r"(?i)costs?|price", " ", unicodedata.normalize("NFKC", text)).casefold()
    found = re.findall(rf"(?<![^\W\d_])(?:{_CURRENCY})(?![^\W\d_])|[€£$]", plain)
    return {_CURRENCIES[one] for one in found}


def is_currency(text: str) -> bool:
    return text.casefold().removesuffix(".") in _CURRENCIES


def refuse_mixed(currencies: Collection[str], place: str) -> None:
    """A bare $ goes with any one kind of dollar."""
    kinds = sorted(
        one for one in currencies if _SHARED_SIGNS.get(one, set()).isdisjoint(currencies)
    )
    if len(kinds) > 1:
        raise InputError(
            f"{place} has costs in {listing(kinds)}, which cannot be added up. "
            "Convert them to one currency."
        )


@lru_cache(maxsize=4096)
def _amount(text: str) -> _Amount:
    plain = ungapped(text)
    parts = _AMOUNT.fullmatch(plain) if len(plain) <= _LONGEST else None
    if parts is None:
        return _Amount(plain)
    currencies = frozenset().union(*(currencies_in(parts[at] or "") for at in ("before", "after")))
    # Excel's accounting format shows zero as "$ -".
    digits = "0" if parts["digits"] == "-" and currencies else parts["sign"] + parts["digits"]
    factor = _FACTORS.get((parts["factor"] or "").casefold(), 1)
    return _Amount(digits, currencies, factor, bool(parts["dash"]))
