"""The commands and their options. An option means the same in every command that has it."""

import argparse
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from pmu_planner.errors import InputError
from pmu_planner.model import OPTIONS, SECTIONS, Group, Method, Option
from pmu_planner.version import __version__

_GRID_HELP = "a built-in case such as case118, a grid file or CGMES folder, or a saved study"
_BUSES: dict[str, Any] = {"metavar": "B,...", "action": "append"}
_FILE: dict[str, Any] = {"metavar": "FILE"}


def _argument(option: Option) -> dict[str, Any]:
    kind = option.kind
    if kind.metavar is None:
        return {"action": argparse.BooleanOptionalAction, "help": option.help}
    action = "append" if kind.repeats else "store"
    return {"action": action, "metavar": kind.metavar, "help": option.help}


def _declared(*groups: Group) -> str:
    return " ".join(option.flag for option in OPTIONS if option.group in groups)


_OPTIONS: dict[str, dict[str, Any]] = {
    **{option.flag: _argument(option) for option in OPTIONS if option.group},
    "--bus-table": {**_FILE, "help": "names, kV, coordinates and zero injection for a branch list"},
    "--sites": {**_FILE, "help": "a table of the buses' costs, statuses and substations"},
    "--allow": {**_BUSES, "help": "allow PMUs at these buses, even if they are forbidden"},
    "--pin-file": {**_FILE, "help": "pin the PMUs of a placement CSV"},
    "--method": {"metavar": "M", "help": f"one of {', '.join(Method)} (default: {Method.FAST})"},
    "--time-limit": {
        "metavar": "S",
        "type": float,
        "help": "end the search after S seconds, with the best result so far",
    },
    "--gap": {
        "metavar": "PERCENT",
        "help": "end once at most this share of the plan's cost could still be saved (default: 0)",
    },
    "--seed": {"metavar": "N", "type": int, "help": "the seed of the random choices (default: 0)"},
    "--pmus": {**_BUSES, "help": "the buses of your own PMUs; installed PMUs are added"},
    "--pmus-file": {**_FILE, "help": "your own PMUs, from a placement CSV"},
    "--bus": {"metavar": "B", "required": True, "help": "the bus to explain"},
    "--count": {"metavar": "N", "type": int, "help": "the number to give (default: 3)"},
    "--max-pmus": {"metavar": "K", "type": int, "help": "the largest number of new PMUs"},
    "--max-cost": {"metavar": "SUM", "type": float, "help": "the largest total cost"},
    "--lp-bound": {"action": "store_true", "help": "also solve the linear relaxation"},
    "--csv": {**_FILE, "help": "write the result's table as CSV"},
    "--buses-csv": {**_FILE, "help": "write how each bus is observed, and its expected error"},
    "--equipment-csv": {**_FILE, "help": "write the equipment list: PMUs, wiring and costs"},
    "--siting-csv": {**_FILE, "help": "write what the siting rules require, and the PMU for each"},
    "--lp": {**_FILE, "help": "write the proof as an LP file, for another solver"},
    "--report": {**_FILE, "help": "write the report as one HTML file"},
    "--workbook": {**_FILE, "help": "write the order, wiring, buses and assumptions for Excel"},
    "--title": {"metavar": "TEXT", "help": "the title of the report"},
    "--author": {"metavar": "NAME", "help": "who prepared the report"},
    "--currency": {"metavar": "CODE", "help": "the currency of the costs, such as USD or $"},
    "--sections": {
        "metavar": "S,...",
        "action": "append",
        "help": f"the sections after page one: any of {', '.join(SECTIONS)}; or all, or none "
        "(default: all but wiring and buses)",
    },
    "--save": {**_FILE, "help": "save the study: grid, options, plan and variants"},
    "--keep": {"metavar": "NAME", "help": "with --save: also keep the plan as a variant"},
    "--variant": {"metavar": "NAME", "help": "start from this variant of a saved study"},
    "--json": {"action": "store_true", "help": "print the result as one JSON object"},
}
_ASSUMED = _declared(Group.TASK, Group.EQUIPMENT, Group.SITING, Group.ACCURACY)
_ASSUMING = f"--variant --bus-table --sites {_ASSUMED}"
_REPORT = "--title --author --currency --sections"
_PLANNING = (
    f"{_ASSUMING} {_declared(Group.SITES, Group.SEARCH)} --allow --pin-file --method --time-limit "
    f"--gap --seed --csv --report {_REPORT} --save --keep --json"
)
_PLACEMENT = "--pmus --pmus-file"
_FILES = "--workbook --buses-csv --equipment-csv --siting-csv"

# The headings of --help. An option under none of them is a command's own, and comes first.
_GROUPS: dict[str, str] = {
    **{group: _declared(group) for group in Group},
    Group.TASK: f"--variant --bus-table {_declared(Group.TASK)}",
    Group.SITES: f"--sites {_declared(Group.SITES)} --allow --pin-file",
    Group.SEARCH: f"{_declared(Group.SEARCH)} --method --time-limit --gap --seed",
    "output": f"--csv {_FILES} --lp --report --save --keep --json",
    "report": _REPORT,
}

# Each command's module, purpose and options.
_COMMANDS = {
    "info": ("info", "show what was read from a grid file", "--bus-table --json"),
    "check": (
        "check",
        "check your own placement against the requirements",
        f"{_PLACEMENT} {_ASSUMING} --exempt --excused --time-limit --csv --json",
    ),
    "solve": ("solve", "find the cheapest placement", f"{_PLANNING} {_FILES} --lp-bound"),
    "export": (
        "export",
        "write a saved plan's files, without searching",
        f"--variant --csv {_FILES} --report {_REPORT} --save --keep --json",
    ),
    "verify": (
        "verify",
        "prove a plan again, independently of the solver",
        f"{_PLACEMENT} {_PLANNING} --lp",
    ),
    "compare": ("compare", "compare saved plans and variants", "--csv --json"),
    "rules": ("questions", "compare the plans of all five rules", _PLANNING),
    "failures": (
        "questions",
        "list the failures that leave buses unobserved",
        f"{_PLACEMENT} {_PLANNING}",
    ),
    "reasons": ("questions", "explain a PMU, or how a bus is observed", f"--bus {_PLANNING}"),
    "alternatives": ("questions", "find other plans of the same cost", f"--count {_PLANNING}"),
    "budget": (
        "questions",
        "observe the most buses within a budget",
        f"--max-pmus --max-cost {_PLANNING}",
    ),
    "phases": ("questions", "divide the installation into phases", f"--count {_PLANNING}"),
    "electrical": (
        "electrical",
        "compute the expected error of each bus's voltage",
        f"{_PLACEMENT} {_PLANNING}",
    ),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}. See {self.prog} --help.")


def parser() -> argparse.ArgumentParser:
    # An abbreviation that works today would break when an option is added.
    main = _Parser(
        prog="pmu-planner",
        description="Find the cheapest phasor measurement units (PMUs) that observe a power grid.",
        epilog="Exit status: 0 for success, 1 if no plan exists or a check fails, 2 for bad input.",
        allow_abbrev=False,
    )
    main.add_argument("--version", action="version", version=f"pmu-planner {__version__}")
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
        if name == "compare":
            command.add_argument("studies", metavar="STUDY", nargs="+", help="saved studies")
        else:
            source = ("STUDY", "a saved study") if name == "export" else ("GRID", _GRID_HELP)
            command.add_argument("grid", metavar=source[0], help=source[1])
        _add_options(command, flags.split())
    return main


def _add_options(command: argparse.ArgumentParser, flags: list[str]) -> None:
    for title, members in _GROUPS.items():
        group = command.add_argument_group(title)
        for flag in filter(flags.__contains__, members.split()):
            group.add_argument(flag, **_OPTIONS[flag])
    grouped = " ".join(_GROUPS.values()).split()
    for flag in flags:
        if flag not in grouped:
            command.add_argument(flag, **_OPTIONS[flag])


def _add_dashboard_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("grid", metavar="GRID", nargs="?", help=_GRID_HELP)
    command.add_argument(
        "--port", metavar="N", type=int, help="the port (default: the first free one from 8501)"
    )
    command.add_argument(
        "--host",
        metavar="H",
        default="localhost",
        help="the address to listen on (default: localhost)",
    )
    command.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _run(module: str, name: str, options: argparse.Namespace) -> object:
    """Import only the command that was asked for, so that each starts quickly."""
    command: Callable[[argparse.Namespace], object]
    command = getattr(import_module(f"pmu_planner.cli.{module}"), name)
    return command(options)
