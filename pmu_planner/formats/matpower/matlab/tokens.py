"""MATLAB text as statements of tokens. A table of plain numbers or names is a single token."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmu_planner.formats.matpower.matlab.values import (
    Cells,
    ScriptError,
    Unknown,
    Value,
    ragged,
    scalar,
)

MAX_TOKENS = 300_000
"""Outside plain tables. It bounds the time that any file can take."""

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]+|[%#].*|\.\.\..*\n?)
      | (?P<number>(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?)
      | (?P<name>[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)
      | (?P<sign>[=~!<>]=|\+\+|--|&&|\|\||\.[*/^']|.|\n)""",
    re.VERBOSE | re.ASCII,
)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_COMMENT = re.compile(r"%.*")
_CONTINUATION = re.compile(r"\.\.\..*\n")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
_PLAIN_MATRIX = re.compile(r"\[((?:[-+\d\s,;eEInfNa]++|%.*+|\.\.\..*+|\.)*+)\]", re.ASCII)
_PLAIN_CELLS = re.compile(r"\{((?:[\s,;]++|%.*+|\.\.\..*+|'[^'\n]*+')*+)\}")
_CELL = re.compile(r"%.*|\.\.\..*|('(?:[^'\n]|'')*+')")
_NUMBER = r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?|Inf|NaN)"
_ENTRY = re.compile(rf"%.*|\.\.\..*\n|([;\n])|({_STRING.pattern})|({_NUMBER})", re.ASCII)
_MIXED_BODY = rf"((?:[\s,;]++|%.*+|\.\.\..*+|(?:{_STRING.pattern}|{_NUMBER})(?=[\s,;%\]}}]))*+)"
_MIXED_TABLE = re.compile(rf"\{{{_MIXED_BODY}\}}|\[{_MIXED_BODY}\]", re.ASCII)
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Token(NamedTuple):
    kind: str
    """"value", "name", or the sign itself."""
    text: str
    line: int
    value: Value | Unknown = ""


def statements(text: str) -> Iterator[list[Token]]:
    """Inside square brackets, the commas and semicolons that white space implies are written."""
    lexer = _Lexer(_without_block_comments(text))
    for _ in range(MAX_TOKENS):
        if lexer.at >= len(lexer.text):
            break
        if statement := lexer.advance():
            yield statement
    else:
        raise ScriptError("there is too much here besides tables of plain numbers", lexer.line)
    if lexer.open:
        bracket = lexer.open[0]
        cause = f"this '{bracket.text}' is never closed, so the file seems to be cut off"
        raise ScriptError(cause, bracket.line)
    if lexer.tokens:
        yield lexer.tokens


class _Lexer:
    def __init__(self, text: str) -> None:
        self.text, self.at, self.line = text, 0, 1
        self.tokens: list[Token] = []
        self.open: list[Token] = []
        self.spaced = False

    def advance(self) -> list[Token]:
        """Take one token; if it ends a statement, return that statement."""
        in_list = bool(self.open) and self.open[-1].text != "("
        after_value = bool(self.tokens) and self.tokens[-1].kind in ("value", "name", *")]}'")
        token = self._next(transposes=after_value and not self.spaced)
        self.at += len(token.text)
        self.line += token.text.count("\n")
        spaced, self.spaced = self.spaced, token.kind == "space"
        if token.kind == "space":
            return []
        if not self.open and token.kind in ("\n", ";", ","):
            statement, self.tokens = self.tokens, []
            return statement
        if in_list and spaced and after_value and self._starts_value(token):
            self.tokens.append(Token(",", ",", token.line))
        if token.kind in _CLOSING:
            self.open.append(token)
        elif self.open and token.kind == _CLOSING[self.open[-1].text]:
            self.open.pop()
        elif token.kind == "=" and in_list:
            bracket = self.open[-1]
            raise ScriptError(f"this '{bracket.text}' is never closed", bracket.line)
        self.tokens.append(token._replace(kind=";") if token.kind == "\n" else token)
        return []

    def _starts_value(self, token: Token) -> bool:
        # `[1 -2]` holds two values and `[1 - 2]` one.
        signed = token.kind in ("+", "-") and not self.text[self.at : self.at + 1].isspace()
        return signed or token.kind in ("value", "name", "(", "[", "{", "~")

    def _next(self, transposes: bool) -> Token:
        text, at, line = self.text, self.at, self.line
        if not transposes and (found := _STRING.match(text, at)):
            return Token("value", found[0], line, _unquoted(found[0]))
        if not transposes and (found := _PLAIN_CELLS.match(text, at)):
            cells = [_unquoted(cell) for cell in _CELL.findall(found[1]) if cell]
            return Token("value", found[0], line, cells)
        if (found := _PLAIN_MATRIX.match(text, at)) and (table := _table(found[1], line)):
            return Token("value", found[0], line, table[0])
        if not transposes and (found := _MIXED_TABLE.match(text, at)):
            return Token("value", found[0], line, _mixed(found[0][1:-1]))
        found = _TOKEN.match(text, at)
        assert found and found.lastgroup  # The last alternative takes any character.
        if found.lastgroup == "number":
            return Token("value", found[0], line, scalar(float(found[0].lower().replace("d", "e"))))
        return Token(found[0] if found.lastgroup == "sign" else found.lastgroup, found[0], line)


def _unquoted(text: str) -> str:
    return text[1:-1].replace(text[0] * 2, text[0])


def _mixed(body: str) -> Cells:
    """PowerModels writes the tables of extensions so, in either kind of bracket."""
    rows: list[list[float | str]] = [[]]
    for ends_row, text, number in _ENTRY.findall(body):
        if ends_row and rows[-1]:
            rows.append([])
        elif text or number:
            rows[-1].append(_unquoted(text) if text else float(number))
    return Cells([row for row in rows if row])


def _table(body: str, line: int) -> tuple[Value | Unknown] | None:
    """The fast way to a matrix. `None` if it holds arithmetic, and must be taken by tokens."""
    plain = _CONTINUATION.sub(" ", _COMMENT.sub("", body)).replace(",", " ")
    rows = [row for row in plain.replace(";", "\n").split("\n") if row and not row.isspace()]
    if not rows:
        return (np.empty((0, 0)),)
    try:
        return (np.loadtxt(rows, ndmin=2, comments=None),)
    except ValueError:
        pass
    if re.search(r"[+-]\s|(?<![\w.])(?!Inf|NaN)[A-Za-z]", plain):
        return None
    width = len(rows[0].split())
    for row in rows:
        if len(row.split()) != width:
            place = max(body.replace(",", " ").find(row), 0)
            return (Unknown(line + body.count("\n", 0, place), ragged(len(row.split()), width)),)
    return None


def _without_block_comments(text: str) -> str:
    """Blank what stands between lines of `%{` and `%}`, which nest, keeping the line numbers."""
    if "%{" not in text and "#{" not in text:
        return text
    parts, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if not depth:
                parts.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                parts.append("\n" * text.count("\n", start, mark.end()))
                start = mark.end()
    return "".join(parts) + ("" if depth else text[start:])
