"""Follows the statements of a MATLAB file.

A statement that cannot be followed is never passed over: whatever it might set becomes `Unknown`.
So a file is refused exactly when something that the reader asks for depends on such a statement.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from pmu_planner.formats.matpower.matlab import syntax, values
from pmu_planner.formats.matpower.matlab.expressions import Expression
from pmu_planner.formats.matpower.matlab.functions import COLUMN_FUNCTIONS
from pmu_planner.formats.matpower.matlab.tokens import Token, statements
from pmu_planner.formats.matpower.matlab.values import ScriptError, Unknown, Value, numeric

MAX_WORK = 500_000_000
"""The elements of all results together. It bounds time and memory."""

_SIDE_EFFECTS = {"++", "--", "eval", "evalc", "evalin", "assignin", "feval", "builtin"}
"""Each can change any variable from within an expression."""
_HARMLESS = {
    *("disp", "display", "fprintf", "warning", "format", "clc", "close", "tic", "toc", "save"),
    *("savecase", "runpf", "runopf", "rundcpf", "printpf", "break", "continue", "assert"),
}


@dataclass
class Workspace:
    """The variables at the end of a file. A struct's fields stand under their dotted names."""

    outputs: list[str] = field(default_factory=list)
    """What the file's function returns; nothing for a script."""
    variables: dict[str, Value | Unknown] = field(default_factory=dict)
    lines: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The lines that assigned to each variable."""

    def get(self, name: str) -> Value | Unknown | None:
        if name in self.variables:
            return self.variables[name]
        struct = self.variables.get(name.partition(".")[0])
        return struct if isinstance(struct, Unknown) else None


@dataclass
class _Block:
    runs: bool
    settled: bool = True
    """No later `else` or `elseif` of this block will run."""
    doubt: Unknown | None = None
    """Why it is not known whether, or how often, the block runs."""


def run_script(text: str) -> Workspace | Unknown:
    """The variables that the text sets, or why nothing can be said about any of them."""
    script = _Script()
    try:
        with np.errstate(all="ignore"):
            script.run(statements(text))
    except ScriptError as error:
        return Unknown(error.line or script.line, error.cause)
    return script.workspace


class _Script:
    def __init__(self) -> None:
        self.workspace = Workspace()
        self.blocks: list[_Block] = []
        self.line = 1
        self.work = 0

    def run(self, source: Iterator[list[Token]]) -> None:
        for tokens in source:
            self.line = tokens[0].line
            word = tokens[0].text
            if self._runs and (found := _SIDE_EFFECTS & {token.text for token in tokens}):
                raise ScriptError(f"'{min(found)}' is not supported")
            if word == "function" and not self.workspace.outputs and not self.workspace.lines:
                self.workspace.outputs = syntax.targets(syntax.sides(tokens[1:])[0])
            elif word == "function":
                syntax.pass_over_functions(source)
                break
            elif word == "return" and self._runs and not self._doubt:
                return
            elif word in syntax.KEYWORDS:
                self._control(word, tokens[1:])
            elif self._runs:
                self._statement(tokens)
        if self.blocks:
            raise ScriptError("a block has no 'end', so the file seems to be cut off")

    @property
    def _runs(self) -> bool:
        return not self.blocks or self.blocks[-1].runs

    @property
    def _doubt(self) -> Unknown | None:
        return self.blocks[-1].doubt if self.blocks else None

    def _control(self, word: str, rest: list[Token]) -> None:
        assigns = sum(token.kind == "=" for token in rest) > word.endswith("for")
        takes_nothing = word in {"try", "otherwise", *syntax.ENDS}
        if word != "else" and (assigns or syntax.runs_on(rest) or (rest and takes_nothing)):
            raise ScriptError(f"put a comma or a new line before the statement after '{word}'")
        if word in syntax.ENDS:
            del self.blocks[-1:]
        elif word in syntax.LOOPS or word in syntax.LABELS:
            doubt = Unknown(self.line, f"'{word}' is not supported")
            if self._runs and word in ("for", "parfor", "catch"):
                for name in [token.text for token in rest if token.kind == "name"][:1]:
                    self._set(name, doubt)
            if word in syntax.LOOPS:
                self.blocks.append(_Block(self._runs, doubt=doubt))
        elif word == "return":
            if self._runs and self._doubt:
                raise ScriptError(self._doubt.cause, self._doubt.line)
        else:
            if word == "if":
                self.blocks.append(_Block(False, not self._runs, self._doubt))
            if not self.blocks:
                raise ScriptError(f"'{word}' has no 'if'")
            self._enter(self.blocks[-1], None if word == "else" else rest)
            if word == "else" and rest:
                self._inline(rest)

    def _inline(self, tokens: list[Token]) -> None:
        """The statement that follows `else` on the same line."""
        if tokens[0].text in syntax.KEYWORDS - {"else", "return", "function"}:
            self._control(tokens[0].text, tokens[1:])
        elif self._runs:
            self._statement(tokens)

    def _enter(self, block: _Block, condition: list[Token] | None) -> None:
        """Decide whether this branch of an `if` runs. In doubt, every branch is taken to."""
        block.runs = not block.settled
        # In a loop, a condition that is false now may be true the next time round.
        if block.runs and condition is not None and not block.doubt:
            try:
                truth = numeric(self._evaluate(condition))
                block.runs = bool(truth.size and truth.all())
            except ScriptError as error:
                block.doubt = Unknown(error.line or self.line, error.cause)
        block.settled = block.settled or (block.runs and not block.doubt)

    def _statement(self, tokens: list[Token]) -> None:
        left, right = syntax.sides(tokens)
        if not left:
            self._command(tokens)
            return
        names = syntax.targets(left)
        inside = sum((token.kind in "([{") - (token.kind in ")]}") for token in left)
        if not names or inside or syntax.runs_on(left) or any(token.kind == "=" for token in right):
            raise ScriptError("this is not a statement that a case file has")
        try:
            if self._doubt:
                raise ScriptError(self._doubt.cause, self._doubt.line)
            results: Sequence[Value | Unknown] = self._results(left, right, len(names))
        except ScriptError as error:
            results = [Unknown(error.line or self.line, error.cause)] * len(names)
        for name, result in zip(names, results, strict=False):
            self._set(name, result)

    def _command(self, tokens: list[Token]) -> None:
        token = tokens[0]
        if token.text == "clear":
            self._clear(tokens[1:])
        elif token.text == "error":
            if not self._doubt:
                raise ScriptError("the file stops here with an error of its own")
        elif token.text == "define_constants":
            for columns in COLUMN_FUNCTIONS.values():
                self.workspace.variables.update({k: values.scalar(n) for k, n in columns.items()})
        elif token.text not in _HARMLESS and self.workspace.get(token.text) is None:
            # It may be a script, which can change any variable.
            raise ScriptError(f"{token.text[:40]!r} is not known")

    def _clear(self, arguments: list[Token]) -> None:
        cleared = {name.partition(".")[0] for name in self.workspace.variables}
        if arguments and all(one.kind == "name" and one.text in cleared for one in arguments):
            cleared = {argument.text for argument in arguments}
        for name in cleared:
            self._set(name, Unknown(self.line, "'clear' is not supported"))

    def _results(self, left: list[Token], right: list[Token], count: int) -> list[Value]:
        if left[0].kind == "[":
            columns = COLUMN_FUNCTIONS.get(right[0].text, {}) if right else {}
            if len(columns) < count:
                raise ScriptError("several results at once are not supported")
            return list(map(values.scalar, columns.values()))
        if len(left) == 1:
            return [self._evaluate(right)]
        return [self._evaluate(right, into=left)]

    def _evaluate(self, tokens: list[Token], into: list[Token] | None = None) -> Value:
        """The value of the tokens or, with an indexed target, that variable's new value."""
        try:
            value = Expression(tokens, self._look_up, self._spend).whole()
            if into is None:
                return value
            old = self._look_up(into[0].text)
            matrix = np.empty((0, 0)) if old is None else numeric(old)
            target = Expression(into[1:], self._look_up, self._spend)
            subscripts = target.subscripts(matrix)
            target.finish()
            deletes = len(tokens) == 1 and tokens[0].kind == "value" and not numeric(value).size
            if deletes:
                changed = values.delete(matrix, subscripts)
            else:
                changed = values.assign(matrix, subscripts, numeric(value))
            self._spend(changed.size)
            return changed
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
            raise ScriptError("the sizes, indices or arguments do not fit") from None

    def _look_up(self, name: str) -> Value | None:
        self._spend(0)
        value = self.workspace.get(name)
        if isinstance(value, Unknown):
            raise ScriptError(value.cause, value.line)
        return value

    def _spend(self, elements: int) -> None:
        self.work += elements
        if self.work > MAX_WORK:
            raise ScriptError("the file computes too much")

    def _set(self, name: str, value: Value | Unknown) -> None:
        variables = self.workspace.variables
        if "." not in name:
            self.work += 100 * len(variables)
            if self.work > 2 * MAX_WORK:
                raise ScriptError("the file computes too much")
            for old_field in [known for known in variables if known.startswith(f"{name}.")]:
                del variables[old_field]
        variables[name] = value
        self.workspace.lines[name].append(self.line)
