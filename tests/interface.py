"""The public interface as plain data, and what in a new one would break programs made for an old.

`python -m tests.interface` prints the interface of the `pmu_planner` that it finds.
"""

import csv
import dataclasses
import inspect
import io
import json
import re
import tempfile
from contextlib import redirect_stdout, suppress
from enum import Enum
from pathlib import Path
from unittest.mock import patch

import pmu_planner as pp
from pmu_planner import analysis, structure
from pmu_planner.cli import main
from pmu_planner.reports import sites_table
from pmu_planner.solver.paper import relaxation_bound

VALLEY = Path(__file__).parents[1] / "sample_grids" / "valley.m"
RUNS = (
    "info",
    "check --pmus 103 --survive both --csv",
    "solve --prefer-redundancy --csv",
    "solve --lp-bound --buses-csv",
    "solve --rule direct --forbid 101,102,103,104,105,106",
    "solve --pin nowhere",
    "rules --csv",
    "failures --csv",
    "reasons --bus 103 --pin 103 --csv",
    "reasons --bus 103 --forbid 103 --csv",
    "alternatives --csv",
    "budget --max-pmus 1 --csv",
    "phases --csv",
    "electrical --csv",
)


def library():
    named = {"relaxation_bound": relaxation_bound}
    for module in (pp, analysis, structure):
        named |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    found = {}
    for name, thing in named.items():
        found |= class_entries(name, thing) if inspect.isclass(thing) else {name: signature(thing)}
    for name, result in _results().items():
        found |= class_entries(name, type(result), built_by_users=False)
    return found


def _results():
    """Values whose classes have no public name, by the way that a program gets at them."""
    grid = pp.load_grid(VALLEY)
    plan = pp.solve(grid)
    sighting = plan.observation[plan.pmus[0]]
    check = analysis.check_electrically(plan.problem, plan.pmus)
    return {
        "catalogue()[0]": pp.catalogue()[0],
        "Observation[bus]": sighting,
        "Observation[bus].how": sighting.how,
        "Plan.conflict": pp.solve(grid, forbid=grid.ids).conflict,
        "Study.settings": pp.Study(plan.problem).settings,
        "relaxation_bound()": relaxation_bound(plan.problem),
        "ElectricalCheck.worst": check.worst,
        "ElectricalCheck.by_step[0]": check.by_step[0],
        "ElectricalCheck.table()": check.table(),
    }


def signature(function):
    found = {"positional": [], "keywords": [], "required": []}
    for one in inspect.signature(function).parameters.values():
        if one.name == "self":
            continue
        text = one.name if one.default is one.empty else f"{one.name}={_shown(one.default)}"
        if one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD):
            found["keywords"].append(f"**{text}" if one.kind is one.VAR_KEYWORD else text)
        else:
            marks = {one.VAR_POSITIONAL: "*", one.POSITIONAL_ONLY: "/"}
            found["positional"].append(marks.get(one.kind, "") + text)
        if one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            found["required"].append(one.name)
    return found


def _shown(default):
    if isinstance(default, Enum):
        return repr(default.value)
    # A record of defaults may gain fields. Its own entry holds the old ones.
    return type(default).__name__ if dataclasses.is_dataclass(default) else repr(default)


def class_entries(name, kind, built_by_users=True):
    ours = [base for base in kind.__mro__ if base.__module__.startswith(("pmu_planner", "tests"))]
    members = {key: value for base in reversed(ours) for key, value in vars(base).items()}
    names = {*members, *getattr(kind, "__dataclass_fields__", ())}
    public = {key: getattr(kind, key, None) for key in sorted(names) if not key.startswith("_")}
    methods = {key: one for key, one in public.items() if hasattr(one, "__code__")}
    entry = {
        "bases": [base.__name__ for base in kind.__mro__[1:-1] if _is_public(base)],
        "attributes": [key for key in public if key not in methods],
    }
    if issubclass(kind, Enum):
        entry["values"] = [f"{member.name}={member.value}" for member in kind]
    elif built_by_users:
        entry |= signature(kind.__init__ if issubclass(kind, Exception) else kind)
    if issubclass(kind, tuple):
        entry["fields"] = list(kind._fields)
    return {name: entry} | {f"{name}.{key}()": signature(one) for key, one in methods.items()}


def _is_public(base):
    return base.__module__ in ("builtins", "collections.abc") or base.__name__ in pp.__all__


def commands():
    found = {"pmu-planner": {"flags": _flags()}}
    for command in re.findall(r"^ {4}(\w+)", _printed("--help")[1], re.MULTILINE):
        found[f"pmu-planner {command}"] = {"flags": _flags(command)}
    with tempfile.TemporaryDirectory() as folder:
        for number, line in enumerate(RUNS):
            command, *options = line.split()
            table = Path(folder, f"{number}.csv")
            output = [str(table)] if line.endswith("csv") else []
            status, text = _printed(command, str(VALLEY), *options, *output, "--json")
            entry = {"status": [status], "keys": sorted(set(json_keys(json.loads(text))))}
            if output:
                entry["columns"] = next(csv.reader(table.read_text("utf-8-sig").splitlines()))
            found[f"pmu-planner {command} valley.m {' '.join(options)}".strip()] = entry
    return found


def _printed(*arguments):
    status = 0
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        status = main(arguments)
    return status, re.sub(r"\x1b\[[\d;]*m", "", text.getvalue())


def _flags(*command):
    """Each flag of the usage line, and whether it takes a value and may be left out."""
    usage = " ".join(_printed(*command, "--help")[1].partition("\n\n")[0].split())
    flags = re.findall(r"(\[|\| |)(--[\w-]+)( [A-Z])?", usage)
    return [
        f"{flag}{' VALUE' * bool(value)}{' (required)' * (not optional)}"
        for optional, flag, value in flags
    ]


def json_keys(value, path=""):
    """The path of every key, and the type of each value that is not null."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from json_keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from json_keys(inner, f"{path}[]")
    elif value is not None:
        yield f"{path}: {({str: 'text', bool: 'boolean'}).get(type(value), 'number')}"


def dashboard():
    from pmu_planner.ui import navigation

    def address(_script, *, url_path, default=False, **_):
        return f"/{url_path}{' and /' * default}"

    with patch("streamlit.Page", address):
        addresses = [page for pages in navigation.sections().values() for page in pages]
    sites = sites_table(pp.Problem(pp.load_grid(VALLEY)))
    return {"pages": {"addresses": addresses}, "sites file": {"columns": list(sites.columns)}}


PARTS = {"library": library, "commands": commands, "dashboard": dashboard}


def breaks(old, new):
    """A line for each change that an old program could notice."""
    for name, entry in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        for aspect, before in entry.items():
            after = new[name].get(aspect, [])
            if not _is_compatible(aspect, before, after):
                lost = [one for one in before if one not in after]
                change = f"lost {lost}" if lost else f"{before} became {after}"
                yield f"{name}: {aspect} {change}"


def _is_compatible(aspect, before, after):
    if aspect in ("fields", "status"):  # A program that unpacks a tuple counts on its length.
        return after == before
    if aspect == "positional":  # An argument may gain a default, but not change one.
        pairs = zip(before, after, strict=False)
        same = (old in (new, new.partition("=")[0]) for old, new in pairs)
        return len(after) >= len(before) and all(same)
    if aspect in ("columns", "values"):
        return after[: len(before)] == before
    if aspect == "required":
        return set(after) <= set(before)
    if aspect == "flags" and any("(required)" in flag for flag in set(after) - set(before)):
        return False
    return set(before) <= set(after)


if __name__ == "__main__":
    print(json.dumps({name: describe() for name, describe in PARTS.items()}, indent=1))
