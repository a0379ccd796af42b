"""The `pmu-planner` command: what reaches the two streams, and the exit status."""

import atexit
import gc
import json
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any

from pmu_planner.cli.console import prepare_streams, printable, tell, telling_of_compiling, write
from pmu_planner.cli.options import parser
from pmu_planner.errors import InputError

SUCCESS, NEGATIVE, BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 0, 1, 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    as_json = "--json" in arguments
    prepare_streams()
    # Collecting Numba's objects on the way out would take longer than a small solve.
    atexit.register(gc.freeze)
    try:
        with telling_of_compiling():
            return _run(arguments, as_json)
    except InputError as error:
        return _fail(BAD_INPUT, error.causes, as_json)
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, ["Interrupted."], as_json)
    except Exception as error:
        if os.environ.get("PMU_PLANNER_DEBUG"):
            raise
        cause = (
            f"Internal error ({type(error).__name__}: {error}). PMU_PLANNER_DEBUG=1 shows where."
        )
        return _fail(INTERNAL_ERROR, [cause], as_json)
    finally:
        # What --help or a library has printed may still be waiting for a closed pipe.
        write("", sys.stdout)
        write("", sys.stderr)


def _run(arguments: Sequence[str], as_json: bool) -> int:
    options = parser().parse_args(arguments)
    if options.command == "dashboard":
        options.run(options)
        return SUCCESS
    # Whatever a library prints must not end up inside the JSON.
    with redirect_stdout(sys.stderr):
        answer = options.run(options)
    if not as_json:
        _print("\n".join(map(printable, answer.lines)))
    if answer.unwritten:
        return _fail(BAD_INPUT, answer.unwritten, as_json, answer.keys)
    if as_json:
        _print(json.dumps(answer.keys))
    return SUCCESS if answer.positive else NEGATIVE


def _fail(
    status: int, causes: Sequence[str], as_json: bool, keys: dict[str, Any] | None = None
) -> int:
    for cause in causes:
        tell(cause)
    if as_json:
        _print(json.dumps({**(keys or {}), "error": "\n".join(causes), "causes": causes}))
    return status


def _print(text: str) -> None:
    write(text + "\n", sys.stdout)
