"""The commands and their options. An option means the same in every command that has it."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from pmu_planner.cli.console import write
from pmu_planner.errors import InputError
from pmu_planner.model import Method, Rule

_GRID_HELP = "a built-in case such as case118, a grid file or CGMES folder, or a saved study"
_BUSES: dict[str, Any] = {"metavar": "B,...", "action": "append"}
_FILE: dict[str, Any] = {"metavar": "FILE"}

_OPTIONS: dict[str, dict[str, Any]] = {
    "--bus-table": {**_FILE, "help": "names, kV, coordinates and zero injection for a branch list"},
    "--rule": {"metavar": "R", "help": f"{', '.join(Rule)}; the first is the default"},
    "--sites": {**_FILE, "help": "a table of bus, cost, status, observe and zero_injection"},
    "--survive": {
        "metavar": "WHAT",
        "action": "append",
        "help": "pmu-loss, branch-outage, both or none",
    },
    "--pin": {**_BUSES, "help": "buses that must hold a PMU"},
    "--pin-file": {**_FILE, "help": "pin the PMUs of a placement CSV"},
    "--forbid": {**_BUSES, "help": "buses that cannot hold a PMU"},
    "--prefer-redundancy": {
        "action": argparse.BooleanOptionalAction,
        "help": "of the cheapest plans, take the one that measures buses most often",
    },
    "--method": {"metavar": "M", "help": f"{', '.join(Method)}; the first is the default"},
    "--time-limit": {"metavar": "S", "type": float, "help": "give the best so far after S seconds"},
    "--seed": {"metavar": "N", "type": int, "help": "the same seed gives the same answer"},
    "--pmus": {**_BUSES, "help": "the placement to examine; installed PMUs are added"},
    "--pmus-file": {**_FILE, "help": "the same, from a placement CSV"},
    "--bus": {"metavar": "B", "required": True, "help": "the bus to explain"},
    "--count": {"metavar": "N", "type": int, "help": "how many (default: 3)"},
    "--max-pmus": {"metavar": "K", "type": int, "help": "the most new PMUs"},
    "--max-cost": {"metavar": "SUM", "type": float, "help": "the most money"},
    "--error": {"metavar": "PERCENT", "help": "the error of each measurement (default: 1)"},
    "--lp-bound": {"action": "store_true", "help": "also solve the linear relaxation"},
    "--csv": {**_FILE, "help": "write the answer's table"},
    "--buses-csv": {**_FILE, "help": "write how each bus is observed"},
    "--report": {**_FILE, "help": "write the plan and the answer as one HTML file"},
    "--save": {**_FILE, "help": "save the study: grid, choices and plan"},
    "--json": {"action": "store_true", "help": "print the answer as one JSON object"},
}
_ASSUMING = "--bus-table --rule --sites --survive"
_PLANNING = (
    f"{_ASSUMING} --pin --pin-file --forbid --prefer-redundancy --method --time-limit --seed "
    "--csv --report --save --json"
)
_PLACEMENT = "--pmus --pmus-file"

# Each command's module, purpose and options.
_COMMANDS = {
    "info": ("info", "say what was read from a grid", "--bus-table --json"),
    "check": ("check", "see what a placement observes", f"{_PLACEMENT} {_ASSUMING} --csv --json"),
    "solve": ("solve", "find the cheapest placement", f"{_PLANNING} --buses-csv --lp-bound"),
    "rules": ("questions", "solve under each rule, side by side", _PLANNING),
    "failures": ("questions", "list the failures that blind buses", f"{_PLACEMENT} {_PLANNING}"),
    "reasons": ("questions", "explain a PMU, or how a bus is observed", f"--bus {_PLANNING}"),
    "alternatives": ("questions", "find other plans of the same cost", f"--count {_PLANNING}"),
    "budget": (
        "questions",
        "observe the most within a budget",
        f"--max-pmus --max-cost {_PLANNING}",
    ),
    "phases": ("questions", "order the installation in phases", f"--count {_PLANNING}"),
    "electrical": (
        "questions",
        "recover a power flow's voltages from the PMUs",
        f"--error {_PLACEMENT} {_PLANNING}",
    ),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}. See {self.prog} --help.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            release = version("pmu-planner")
        except PackageNotFoundError:
            release = "(not installed)"
        write(f"pmu-planner {release}\n", sys.stdout)
        parser.exit()


def parser() -> argparse.ArgumentParser:
    # An abbreviation that works today would break when an option is added.
    main = _Parser(
        prog="pmu-planner",
        description="The fewest phasor measurement units (PMUs) that observe a power grid.",
        epilog="Exit status: 0 for a plan or an observable grid, 1 if not, 2 for bad input.",
        allow_abbrev=False,
    )
    main.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = main.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def add_command(name: str, module: str, purpose: str) -> argparse.ArgumentParser:
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(
            name, help=purpose, description=description, allow_abbrev=False
        )
        command.set_defaults(run=partial(_run, module, name))
        return command

    _add_dashboard_options(add_command("dashboard", "dashboard", "open the planner in a browser"))
    absent = dict.fromkeys(flag[2:].replace("-", "_") for flag in _OPTIONS)
    for name, (module, purpose, flags) in _COMMANDS.items():
        command = add_command(name, module, purpose)
        command.set_defaults(**absent)
        command.add_argument("grid", metavar="GRID", help=_GRID_HELP)
        for flag in flags.split():
            command.add_argument(flag, **_OPTIONS[flag])
    return main


def _add_dashboard_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("grid", metavar="GRID", nargs="?", help=_GRID_HELP)
    command.add_argument("--port", metavar="N", type=int, help="default: the first free from 8501")
    command.add_argument("--host", metavar="H", default="localhost", help="default: localhost")
    command.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _run(module: str, name: str, options: argparse.Namespace) -> object:
    """Import only the command that was asked for, so that each starts quickly."""
    command: Callable[[argparse.Namespace], object]
    command = getattr(import_module(f"pmu_planner.cli.{module}"), name)
    return command(options)
