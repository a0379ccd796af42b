"""The shape of a statement, before anything is evaluated."""

from collections.abc import Iterator
from itertools import pairwise

from pmu_planner.formats.matpower.matlab.tokens import Token
from pmu_planner.formats.matpower.matlab.values import ScriptError

LOOPS = {"for", "parfor", "while", "switch", "try"}
ENDS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
LABELS = {"case", "otherwise", "catch"}
KEYWORDS = {"function", "if", "elseif", "else", "return", *LOOPS, *LABELS, *ENDS}


def pass_over_functions(source: Iterator[list[Token]]) -> None:
    """Functions may follow the case. Statements after one of them would still be run."""
    depth = 1
    for first, *rest in source:
        if depth < 1 and first.text not in {"function", *ENDS}:
            raise ScriptError("statements after a function are not supported", first.line)
        opener = rest[0] if first.text == "else" and rest else first
        depth = max(depth + (opener.text in {"function", "if", *LOOPS}) - (first.text in ENDS), 0)


def runs_on(tokens: list[Token]) -> bool:
    """Whether a second statement begins where an expression ends, as in `if (x) y`."""
    return any(
        one.kind in ("name", "value", *")]}'") and other.kind in ("name", "value", "[")
        for one, other in pairwise(tokens)
    )


def sides(tokens: list[Token]) -> tuple[list[Token], list[Token]]:
    """What stands left and right of the equals sign. Nothing is left if there is none."""
    at = next((at for at, token in enumerate(tokens) if token.kind == "="), 0)
    return tokens[:at], tokens[at + 1 :]


def targets(left: list[Token]) -> list[str]:
    if left and left[0].kind == "[":
        return [token.text for token in left if token.kind in ("name", "~")]
    return [token.text for token in left[:1] if token.kind == "name"]
