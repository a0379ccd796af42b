import io
import json

import openpyxl
import pytest

from pmu_planner import InputError
from pmu_planner.cli import main
from pmu_planner.formats import read_grid
from pmu_planner.formats.tables.money import typed_amount
from pmu_planner.formats.tables.sites import read_sites
from tests.formats.tables.files import sample, workbook
from tests.oracle import grid_of

GRID = grid_of([(1, 2), (2, 6)])


def costs(data, name="sites.csv"):
    return [site.cost for site in read_sites(data, name, GRID).values()]


def column(delimiter, *cells, heading="cost"):
    rows = [["bus", heading], *zip(GRID.ids, cells, strict=False)]
    if delimiter == "xlsx":
        return costs(workbook(Sites=rows))
    return costs("".join(f'{bus}{delimiter}"{cell}"\n' for bus, cell in rows).encode())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sites_price_15.000.csv", [15_000, 900]),
        ("sites_price_semicolons.csv", [15_000, 900]),
        ("sites_price_excel_us.csv", [15_000, 12_500]),
    ],
)
def test_prices_as_they_were_typed(name, expected):
    assert costs(*sample(name)) == expected


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "xlsx"])
def test_what_is_certain_in_any_file(delimiter):
    spellings = (
        "€15.000|15.000 €|$15,000| $ 15,000.00 |£15,000|EUR 15.000|15,000 USD|US$15,000|15 000|"
        "15\u202f000,00 zł|15'000|CHF 15\u2019000.-|15.000,-|15.000,00|15k|€15K|15 kEUR|0.015M|"
        "0,015 Mio. €|15000 euros|1.5e4|Rs. 15,000|15.000 kr."
    )
    for text in spellings.split("|"):
        assert column(delimiter, text) == [15_000], text
    others = {"1.234,56": 1234.56, "₹1,50,000": 150_000, "€0.125": 0.125, "$ -": 0, "1.1k": 1100}
    for text, cost in others.items():
        assert column(delimiter, text) == [cost], text


@pytest.mark.parametrize(
    ("delimiter", "cells", "first"),
    [
        (",", ["15.125"], 15.125),
        (",", ["15.125", "900"], 15.125),
        (";", ["15,125"], 15.125),
        ("xlsx", [15.125, "€900"], 15.125),
        (",", ["15.000", "0.500"], 15),
        (",", ["15.000", "€900"], 15_000),
        (";", ["15.000", "900"], 15_000),
        (",", ["15,000", "900"], 15_000),
        (",", ["KWD 15.125"], 15.125),
        (",", ["$1.125M"], 1_125_000),
        (",", ["$5", "USD 6"], 5),
    ],
)
def test_what_the_file_or_the_column_makes_certain(delimiter, cells, first):
    assert column(delimiter, *cells)[0] == first


@pytest.mark.parametrize(
    "text", ["bus;cost\n1;15.000\n2;1.234\n", 'bus,cost\n1,"15,000"\n2,"1,234"\n']
)
def test_round_thousands_as_excel_saves_them_are_read_with_a_note(text):
    sites = read_sites(text.encode(), "sites.csv", GRID)
    assert [site.cost for site in sites.values()] == [15_000, 1234]
    assert sites.notes[0].endswith("read as thousands: 15000.")


def test_one_column_of_costs_shows_the_decimal_mark_of_the_other():
    assert costs(b"bus;cost;substation_cost\n1;1.234;0,5\n") == [1234]


def test_an_amount_in_a_field():
    typed = {"1,500": 1500, "1,234.5": 1234.5, "0,125": 0.125, "1.234": 1.234, " €15.000": 15_000}
    assert {text: typed_amount(text, "It") for text in typed} == typed
    with pytest.raises(InputError, match="ambiguous"):
        typed_amount("15.000", "It")


def test_a_price_on_the_command_line(capsys):
    main(["solve", "case14", "--pmu-cost", "$15,000", "--json"])
    assert json.loads(capsys.readouterr().out)["cost"] == 2 * 15_000


def test_a_heading_can_give_the_currency():
    assert column(",", "15.000", heading="Cost (€)") == [15_000]
    assert column(";", "15,000", heading="cost_usd") == [15_000]
    assert costs(b"bus,cost,currency\n1,15.000,EUR\n") == [15_000]


@pytest.mark.parametrize(
    ("delimiter", "cells", "cause"),
    [
        (",", ["15.000"], "row 2: the cost '15.000' is ambiguous: write 15000 .* or 15 for"),
        (",", ["12.500", "900"], "write 12500 .* or 12.5 for"),
        (";", ["15,000"], "ambiguous"),
        (";", ["1.000", "2.500"], "ambiguous"),
        ("\t", ["15,000"], "ambiguous"),
        ("xlsx", ["15.000"], "ambiguous"),
        (",", ["15.125", "€900"], "ambiguous"),
        (",", ["€1.250", "€0.125"], "ambiguous"),
        (",", ["1.500k"], "write 1500k .* or 1.5k for"),
        (",", ["€900", "$900"], r"costs in \$ and EUR"),
        (",", ["USD 9", "C$9", "$9"], "costs in CAD and USD"),
        (",", ["-$5"], "negative"),
        (",", ["15-20k"], "not a number"),
        (",", ["1,50,00"], "not a number"),
        (",", ["15 kV"], "not a number"),
    ],
)
def test_what_is_in_doubt_is_refused(delimiter, cells, cause):
    with pytest.raises(InputError, match=cause):
        column(delimiter, *cells)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bus,cost,substation_cost\n1,€5,£6\n", "EUR and GBP"),
        ("bus,cost_usd\n1,€5\n", "EUR and USD"),
        ("bus,cost,currency\n1,5,EUR\n2,5,USD\n", "EUR and USD"),
        ("bus,cost,unit\n1,5,€\n2,5,$\n", "and EUR"),
        ("bus,cost,currency\n1,5,kEUR\n", "row 2: the currency is 'kEUR'"),
        ("bus,status,Price (k€)\n1,,5\n", "meant as 'cost'"),
        ("bus,cost,note\n1,$12,500\n", r"row 2: '\$12,500' may be one cost"),
        ("bus,cost,substation_cost\n1,15,000\n", "Write 15000"),
    ],
)
def test_costs_that_would_be_added_up_wrongly(text, cause):
    with pytest.raises(InputError, match=cause):
        costs(text.encode())


def test_a_workbook_keeps_its_currencies_in_formats():
    def formatted(*formats):
        book = openpyxl.load_workbook(io.BytesIO(workbook(S=[["bus", "cost"], [1, 5], [2, 6]])))
        book["S"]["B2"].number_format, book["S"]["B3"].number_format = formats
        book.save(buffer := io.BytesIO())
        return costs(buffer.getvalue())

    assert formatted("#,##0\\ [$€-407]", '[$-409]#,##0 "€"') == [5, 6]
    with pytest.raises(InputError, match=r"\$ and EUR"):
        formatted("#,##0\\ [$€-407]", '"$"#,##0_);[Red]("$"#,##0)')


def test_a_capacity_of_1200_is_not_taken_for_a_fraction():
    def grid(table):
        return read_grid(b"from,to\n1,2\n", "grid.csv", bus_table=(table, "buses.csv"))

    assert grid(b"bus;pmax\n1;1.200 MW\n2;800\n").facts.capacities == {"1": 1200, "2": 800}
    assert grid(b"bus,pmax\n1,1.200\n2,800.000\n").facts.capacities == {"1": 1.2, "2": 800}
    doubtful = grid(b"bus,pmax\n1,1.200\n2,800\n")
    assert doubtful.facts.capacities is None
    assert any("'1.200' is ambiguous" in note for note in doubtful.notes)
