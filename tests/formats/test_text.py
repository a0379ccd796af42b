import codecs

import pytest

from pmu_planner import InputError
from pmu_planner.formats.text import decode, peek

TEXT = "from,to\nZürich,Genève\n"


@pytest.mark.parametrize(
    "data",
    [
        *map(TEXT.encode, ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_unicode_in_any_form_needs_no_guess(data):
    assert decode(data, "a.csv") == (TEXT, ())
    assert peek(data) == TEXT


def test_a_code_page_is_a_guess_and_says_so():
    text, (note,) = decode(TEXT.encode("cp1252"), "a.csv")
    assert text == TEXT
    assert "Windows-1252" in note


def test_the_wrong_code_page_never_confuses_two_names():
    text = decode(bytes(range(128, 256)) + b"\xff" * 9, "a.csv").text
    assert len(set(text)) == 128


def test_a_row_pasted_in_from_a_code_page_spells_the_same_bus():
    text, notes = decode(TEXT.encode() + "Bern,Zürich\n".encode("cp1252"), "a.csv")
    assert text.count("Zürich") == 2
    assert notes


def test_a_declared_encoding_is_used():
    assert decode("Łódź".encode("cp1250"), "a.xml", "windows-1250") == ("Łódź", ())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "a.csv")
